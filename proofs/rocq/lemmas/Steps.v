(* Under the paper's dynamics, a `step` of Loop.v is e' = e + x - y for a request x and a nearest point y.
   Only this file unfolds Loop.v's steps and runs. *)

Require Import Rbase Lra Lia List.
From Driftproof Require Import Loop Paper Vectors.
Import ListNotations.
Open Scope R_scope.

Section Steps.
Variables (d : nat) (kind : prediction_kind) (collection : list (list point)) (start : point).
Let P := paper_loop d kind collection start.

Lemma device_is_plain s : device_of P s = plain_device (nth s collection []).
Proof. apply (map_nth plain_device collection []). Qed.

Lemma distance_is_norm2 a b : distance as_is P a b = norm2 d (fun i => a i - b i).
Proof.
  apply sum_ext. intros i inside. rewrite <- (sum_axis d i (fun j => (a i - b i) * (a j - b j)) inside).
  apply sum_ext. intros. apply Rmult_assoc.
Qed.

Lemma requests_are_the_hull points c x : may_request as_is P (plain_device points) c x <-> hull d points x.
Proof.
  assert (joined : concat (map (fun p => [p]) points) = points) by (induction points; simpl; congruence).
  unfold may_request, on_grid. simpl. unfold Loop.point. rewrite joined. tauto.
Qed.

Lemma offered points c k y : offers as_is P (Points points) c k y <->
  exists p, nth_error points k = Some p /\ for i < d, y i = coordinates p i.
Proof.
  simpl. revert k. induction points as [|p points later]; intros [|k]; simpl; auto.
  1, 2: split; [intros (w & _ & total & _); simpl in total; lra | now intros (? & ? & _)].
  split.
  - intros inside. exists p. split; [easy | now apply hull_of_one].
  - intros (? & [= <-] & same). apply (hull_ext d [p] (coordinates p)); auto using hull_point, in_eq.
Qed.

Lemma forms_sum errors x z : forms as_is P errors x z <-> for i < d, z i = errors 0%nat i + x i.
Proof.
  assert (unclamped : forall i v, clamp as_is [] i v = v) by now intros [|].
  split; intros formed i inside; rewrite (formed i inside); simpl; rewrite !unclamped;
    unfold carried, vector_of, as_is; simpl; ring.
Qed.

Lemma undisturbed z v : disturbs as_is P z v <-> for i < d, v i = z i.
Proof. split; intros same i inside; specialize (same i inside); now destruct i. Qed.

Lemma nearest_is_in_cell points c last v k y p e' :
  (for i < d, y i = coordinates p i) -> (for i < d, e' i = v i - y i) ->
  picks as_is P (plain_device points) c last v k y <-> cell d points p e'.
Proof.
  intros chosen left.
  assert (own : distance as_is P v y = norm2 d e') by (rewrite distance_is_norm2; symmetry; now apply norm2_ext).
  assert (rival : forall other q, (for i < d, other i = coordinates q i) ->
    distance as_is P v other = norm2 d (fun i => coordinates p i + e' i - coordinates q i)).
  { intros other q same. rewrite distance_is_norm2. apply norm2_ext. intros.
    rewrite left, chosen, same by easy. ring. }
  split.
  - intros nearest q [j listed]%In_nth_error. rewrite <- own, <- (rival (coordinates q)) by easy.
    apply (nearest j), offered. eauto.
  - intros inside j other (q & listed%nth_error_In & same)%offered. rewrite own, (rival _ q); auto.
Qed.

(* Each of the paper's steps is one of the loop. It stays in its set, so either prediction allows it. *)
Lemma step_exists before errors x y e' :
  let points := nth (set before) collection [] in
  held before = 0%Z -> hull d points x -> In y points ->
  (for i < d, e' i = errors 0%nat i + x i - coordinates y i) -> cell d points y e' ->
  exists now, step as_is P before errors now /\ set now = set before /\ held now = 0%Z /\ error now = e'.
Proof.
  intros points free allowed [k listed]%In_nth_error left nearest.
  exists {| set := set before; conditions := conditions before; part := Some k; held := 0;
            request := x; setpoint := coordinates y; error := e' |}.
  split; [|easy]. split; [|split].
  - unfold follows. now destruct (part before).
  - apply (requests_are_the_hull _ (conditions before)) in allowed. unfold points in allowed.
    rewrite <- device_is_plain in allowed. unfold allows. simpl. destruct kind; [easy | now destruct (part before)].
  - set (z i := errors 0%nat i + x i). exists z. split; [now apply forms_sum|]. split; [|easy].
    unfold chooses. cbn [set conditions part held setpoint]. rewrite device_is_plain.
    exists k. split; [easy|]. split; [apply offered; eauto|]. right. split; [lia|]. split.
    + exists z. split; [now apply undisturbed | now apply (nearest_is_in_cell _ _ _ _ _ _ y e')].
    + (* No hold begins, whether or not this is a switch. But the definition asks which it is. *)
      replace (nth k _ 1 - 1)%Z with 0%Z by now destruct k.
      destruct (part before) as [l|]; [|right; split; [now intros (? & ? & _) | easy]].
      destruct (list_eq_dec (list_eq_dec Req_EM_T)
        (corners_of as_is P (set before) l) (corners_of as_is P (set before) k)); [eauto|].
      right. split; [now intros (? & [= <-] & ?) | easy].
Qed.

(* And the loop has no other steps. *)
Lemma step_is_plain before errors now : kind = Perfect -> held before = 0%Z -> step as_is P before errors now ->
  let points := nth (set now) collection [] in
  hull d points (request now) /\ exists y, In y points /\ cell d points y (error now) /\
    for i < d, error now i = errors 0%nat i + request now i - coordinates y i.
Proof.
  intros perfect free (_ & allowed & z & formed & (k & chosen & offer & rule) & left).
  simpl prediction in allowed. rewrite perfect in allowed. unfold allows in allowed. rewrite chosen in allowed.
  rewrite device_is_plain in *. split; [now apply requests_are_the_hull in allowed|].
  apply offered in offer as (y & listed%nth_error_In & same).
  destruct rule as [([_ ?] & _) | (_ & (v & noisy & nearest) & _)]; [lia|].
  rewrite undisturbed in noisy. rewrite forms_sum in formed.
  exists y. repeat split; auto.
  - eapply nearest_is_in_cell; [exact same | | exact nearest]. intros. rewrite noisy; auto.
  - intros. now rewrite left, formed, same.
Qed.

(* The errors of runs that end in the set s. They make an invariant set for it, which holds the start. *)
Definition reached (s : nat) (e : vector) : Prop :=
  exists now past, run as_is P 1 (now :: past) /\ set now = s /\ held now = 0%Z /\ error now = e.

Lemma runs_are_invariant points : In points collection ->
  exists Q, stays_in d points Q /\ Q (coordinates start) /\ forall e, Q e -> occurs as_is P e.
Proof.
  intros (s & listed & <-)%(In_nth _ _ []). exists (reached s). split; [|split].
  - intros ? x y e' (before & past & ran & <- & free & <-) ? ? ? ?.
    destruct (step_exists before (source P (fun _ => 0) 1 (map error (before :: past))) x y e')
      as (now & ? & ?); auto.
    exists now, (before :: past). split; [now apply next | easy].
  - pose (e := coordinates start).
    exists {| set := s; conditions := e; part := None; held := 0; request := e; setpoint := e; error := e |}, [].
    split; [|easy]. apply first. repeat split; simpl; [now rewrite map_length|].
    exists [start]. split; [now left | apply (hull_point d), in_eq].
  - intros e (now & past & ? & _ & _ & ?). now exists 1%Z, now, past.
Qed.

End Steps.

Lemma invariant_for_each d collection Q points :
  invariant d collection Q -> In points collection -> stays_in d points Q.
Proof.
  intros closed (s & _ & <-)%(In_nth _ _ []) e x y e' ? ? ? ? ?.
  pose (before := {| set := s; conditions := e; part := None; held := 0; request := e; setpoint := e; error := e |}).
  destruct (step_exists d Perfect collection [] before (fun _ => e) x y e') as (now & ? & _ & _ & <-); auto.
  now apply (closed before).
Qed.

Lemma invariant_for_all d collection Q :
  (forall points, In points collection -> stays_in d points Q) -> invariant d collection Q.
Proof.
  intros closed before now free inside (allowed & y & listed & ? & ?)%step_is_plain; auto.
  destruct (nth_in_or_default (set now) collection []) as [known|empty].
  - now apply (closed _ known (error before) (request now) y).
  - now rewrite empty in listed.
Qed.
