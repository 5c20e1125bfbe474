(* The paper's Theorem 2 is false, as docs/paper.md says. It claims that three conditions on a collection
   bound the minimal invariant set that holds zero. The thin sets meet all three, but for every B one of
   them drives the error past B. The words of the statements are defined in Paper.v. *)

Require Import Rbase Lra Lia List.
From Driftproof Require Import Vectors Rectangles Cover Loop Paper.
Import ListNotations.
Open Scope R_scope.

Definition thin (eps : R) : list point := [[0; 0]; [1; 0]; [0; eps]; [1; eps]; [1 / 2; eps]].
Definition is_thin (points : list point) : Prop := exists eps, 0 < eps <= 1 /\ points = thin eps.

(* Theorem 2's conditions, for a collection that may be infinite. The hull of a list is a polytope. *)
Definition conditions_of_theorem_2 (d : nat) (member : list point -> Prop) : Prop :=
  (* (i) The hulls are uniformly bounded. *)
  bounded d (fun v => exists points, member points /\ hull d points v) /\
  (* (ii) One finite list of outward normals serves to cut out every hull. *)
  (exists normals : list point, forall points, member points -> exists offsets : point, forall v,
     hull d points v <-> for k < (length normals), dot d (coordinates (nth k normals [])) v <= nth k offsets 0) /\
  (* (iii) The bounded cells are uniformly bounded. *)
  bounded d (fun w => exists points c,
    member points /\ In c points /\ bounded d (cell d points c) /\ cell d points c w).

(* Runs from zero keep to no bound, under either prediction, and without ever changing their set. *)
Definition errors_pass_every_bound (d : nat) (member : list point -> Prop) : Prop :=
  forall kind B, exists points e,
    member points /\ occurs as_is (paper_loop d kind [points] []) e /\ B * B < norm2 d e.

(* So Theorem 2's own conclusion fails, and with it that of Theorem 3 (ii) on convex sets. *)
Definition no_invariant_set_is_bounded (d : nat) (member : list point -> Prop) : Prop :=
  forall Q, (forall points, member points -> invariant d [points] Q) -> Q (fun _ => 0) -> ~ bounded d Q.

(* The proofs *)

Lemma thin_within eps p : 0 < eps -> In p (thin eps) -> rectangle eps (coordinates p).
Proof. intros ? [<-|[<-|[<-|[<-|[<-|[]]]]]]; unfold rectangle; in_numbers; lra. Qed.

Lemma thin_hull eps v : 0 < eps -> hull 2 (thin eps) v <-> rectangle eps v.
Proof. intros. apply hull_is_rectangle; auto using thin_within. intros p. simpl. tauto. Qed.

Theorem thin_sets_meet_the_conditions : conditions_of_theorem_2 2 is_thin.
Proof.
  split; [|split].
  - exists 2. intros v (? & (eps & ? & ->) & [? ?]%thin_hull); in_numbers; nra.
  - exists [[-1; 0]; [1; 0]; [0; -1]; [0; 1]]. intros ? (eps & ? & ->). exists [0; 1; 0; eps]. intros v.
    rewrite thin_hull by lra. unfold rectangle. simpl length. split.
    + intros ? [|[|[|[|]]]] ?; in_numbers; lra || lia.
    + intros side. generalize (side 0 ltac:(lia))%nat, (side 1 ltac:(lia))%nat, (side 2 ltac:(lia))%nat,
        (side 3 ltac:(lia))%nat. in_numbers. lra.
  - (* No cell is bounded. *)
    exists 0. intros w (? & c & (eps & [? _] & ->) & listed & cell_bounded & _).
    destruct (edge_cell_is_unbounded (thin eps) eps c); auto using thin_within.
    destruct listed as [<-|[<-|[<-|[<-|[<-|[]]]]]]; auto.
Qed.

(* The cell of the middle of the top reaches 1 / (8 eps) below it, and requests can push that way. *)
Lemma deep_error most : exists points c w,
  is_thin points /\ In c points /\ cell 2 points c w /\ cone 2 points c w /\ most < norm2 2 w.
Proof.
  assert (exists depth, 1 <= depth /\ most < depth * depth) as (depth & ? & ?) by (exists (1 + most * most); nra).
  assert (exists eps, eps * depth = 1 / 8) as [eps ?] by (exists (1 / 8 / depth); field; lra).
  assert (0 < eps <= 1) by nra.
  exists (thin eps), [1 / 2; eps], (coordinates [0; - depth]). repeat split.
  - now exists eps.
  - simpl. auto 6.
  - intros p [<-|[<-|[<-|[<-|[<-|[]]]]]]; in_numbers; nra.
  - exists (8 * eps * eps). split; [nra|]. apply thin_hull; [lra|]. unfold rectangle. in_numbers. nra.
  - in_numbers. lra.
Qed.

Theorem thin_sets_pass_every_bound : errors_pass_every_bound 2 is_thin.
Proof.
  intros kind B. destruct (deep_error (B * B)) as (points & c & w & ? & ? & ? & ? & ?).
  exists points, w. eauto 6 using extended_occurs, in_eq.
Qed.

Theorem thin_sets_have_no_bounded_invariant_set : no_invariant_set_is_bounded 2 is_thin.
Proof.
  intros Q closed zero [most limit]. destruct (deep_error most) as (points & c & w & ? & ? & ? & ? & far).
  apply (Rlt_not_le _ _ far), limit, (extended 2 [points] points c); auto using in_eq. now exists (fun _ => 0).
Qed.

Print Assumptions thin_sets_meet_the_conditions.
Print Assumptions thin_sets_pass_every_bound.
Print Assumptions thin_sets_have_no_bounded_invariant_set.
