(* The Voronoi-cover conjecture and its extension, as docs/conjecture.md has them, in any dimension d.
   c is one of `points`, which is one set of a collection. `cell` is W_c and `cone` is T_c: see Paper.v.
   Q is any set of errors. It need be neither closed nor convex. Line.v has an instance of each theorem. *)

Require Import Rbase List.
From Driftproof Require Import Steering Steps Loop Paper.
Import ListNotations.

(* Every non-empty invariant set holds W_c for each bounded cell. *)
Theorem cover : forall d collection points c Q,
  In points collection -> In c points -> bounded d (cell d points c) ->
  invariant d collection Q -> (exists e, Q e) ->
  forall w, cell d points c w -> Q w.
Proof. intros * ? ? ? ? [e ?] w. apply fill_cell with e; eauto using invariant_for_each. Qed.

(* Every invariant set that holds zero holds what W_c and T_c have in common, for every c. *)
Theorem extended : forall d collection points c Q,
  In points collection -> In c points ->
  invariant d collection Q -> (exists e, Q e /\ is_zero d e) ->
  forall w, cell d points c w -> cone d points c w -> Q w.
Proof. intros * ? ? ? (e & ? & ?) w. apply slide with e; eauto using invariant_for_each. Qed.

(* From any first error and under either prediction, a run reaches each point of a bounded W_c exactly. *)
Theorem cover_occurs : forall d kind collection start points c,
  In points collection -> In c points -> bounded d (cell d points c) ->
  forall w, cell d points c w -> occurs as_is (paper_loop d kind collection start) w.
Proof.
  intros * (Q & ? & ? & real)%(runs_are_invariant d kind _ start) ? ? w ?. eapply real, fill_cell; eauto.
Qed.

(* From zero, a run reaches each point that W_c and T_c have in common. *)
Theorem extended_occurs : forall d kind collection points c,
  In points collection -> In c points ->
  forall w, cell d points c w -> cone d points c w -> occurs as_is (paper_loop d kind collection []) w.
Proof.
  intros * (Q & ? & ? & real)%(runs_are_invariant d kind _ []) ? w ? ?.
  eapply real, slide; eauto. now intros [|].
Qed.

(* `invariant` asks just what the paper does. So the states of Loop.v, and the entries of a vector past
   the first d, hide no further demand on Q. *)
Theorem invariance_is_the_papers : forall d collection Q,
  invariant d collection Q <-> forall points, In points collection -> stays_in d points Q.
Proof. split; eauto using invariant_for_each, invariant_for_all. Qed.

Print Assumptions cover.
Print Assumptions extended.
Print Assumptions cover_occurs.
Print Assumptions extended_occurs.
Print Assumptions invariance_is_the_papers.
