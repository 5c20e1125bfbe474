(* Where requests near a point c can lead the error: from zero into W_c, and from anywhere to zero. *)

Require Import Rbase Lra Lia List.
From Driftproof Require Import Loop Paper Vectors Cones.
Open Scope R_scope.

Lemma least_in_list {A} (cost : A -> R) others : forall a,
  exists y, In y (a :: others) /\ forall p, In p (a :: others) -> cost y <= cost p.
Proof.
  induction others as [|b others fewer]; intros a.
  - exists a. split; [now left|]. intros ? [<-|[]]. lra.
  - destruct (fewer b) as (y & listed & least), (Rle_lt_dec (cost a) (cost y)).
    + exists a. split; [now left|]. intros p [<-|later%least]; lra.
    + exists y. split; [now right|]. intros p [<-|later%least]; lra.
Qed.

Section Steering.
Variables (d : nat) (points : list point) (c : point) (Q : vector -> Prop).
Hypothesis c_listed : In c points.
Hypothesis Q_invariant : stays_in d points Q.

(* Ask m times for c + w / m. The error slides from zero to w, and c is nearest all the way. *)
Lemma slide start w : Q start -> is_zero d start -> cell d points c w -> cone d points c w -> Q w.
Proof.
  intros started zero in_cell (k & positive & in_cone).
  destruct (archimedes 1 k positive) as [last enough].
  assert (0 < INR (S last)) by (apply lt_0_INR; lia). set (m := INR (S last)) in *.
  assert (allowed : offset d points c (fun i => 1 / m * w i)).
  { apply (offset_shrinks _ _ _ c_listed w k (1 / m)); auto. assert (1 / m * m = 1) by (field; lra). nra. }
  assert (advance : forall n e e', (n <= last)%nat -> Q e ->
    (for i < d, e i = INR n / m * w i) -> (for i < d, e' i = INR (S n) / m * w i) -> Q e').
  { intros n e e' ? inside before after. apply (Q_invariant e _ c e' inside allowed c_listed).
    - intros. rewrite before, after, S_INR by easy. lra.
    - apply (cell_shrinks _ _ _ w (INR (S n) / m)); auto.
      apply quotient_is_share; auto. split; [apply pos_INR | apply le_INR; lia]. }
  assert (reached : forall n, (n <= last)%nat -> exists e, Q e /\ for i < d, e i = INR n / m * w i).
  { induction n as [|n earlier]; intros.
    - exists start. split; auto. intros. rewrite zero by easy. simpl. lra.
    - destruct earlier as (e & ? & ?); [lia|].
      exists (fun i => INR (S n) / m * w i). split; auto. apply (advance n e); auto. lia. }
  destruct (reached last) as (e & ? & ?); auto.
  apply (advance last e); auto. intros. fold m. field. lra.
Qed.

(* The request c - t e would leave (1 - t) e if c were chosen, and a nearest point leaves no more. *)
Lemma shrink e t : Q e -> offset d points c (fun i => - t * e i) ->
  exists e', Q e' /\ norm2 d e' <= (1 - t) * (1 - t) * norm2 d e.
Proof.
  intros inside allowed. set (leaves p := fun i => e i + (coordinates c i + - t * e i) - coordinates p i).
  destruct (least_in_list (fun p => norm2 d (leaves p)) points c) as (y & listed & least).
  exists (leaves y). split.
  - apply (Q_invariant e _ y _ inside allowed); [now destruct listed as [<-|] | easy|].
    intros p rival. apply (Rle_trans _ _ _ (least p (in_cons _ _ _ rival))), Req_le, norm2_ext.
    intros. unfold leaves. ring.
  - apply (Rle_trans _ _ _ (least c (in_eq _ _))), Req_le, norm2_scale. intros. unfold leaves. ring.
Qed.

(* Each request from a ball takes the square of its radius off that of the error, until none is left. *)
Lemma descend start : bounded d (cell d points c) -> Q start -> exists e, Q e /\ is_zero d e.
Proof.
  intros cell_bounded. destruct (hull_holds_ball d points c) as (radius2 & positive & ball); auto.
  destruct (archimedes (norm2 d start) radius2 positive) as [n small%Rlt_le].
  revert start small. induction (S n) as [|steps fewer]; intros e small inside.
  - exists e. split; auto. apply norm2_zero. simpl in small. lra.
  - rewrite S_INR in small. pose proof (pos_INR steps).
    assert (exists t, t * t * norm2 d e <= radius2 /\ (1 - t) * (1 - t) * norm2 d e <= INR steps * radius2)
      as (t & short & gain).
    { destruct (Rle_lt_dec (norm2 d e) radius2); [exists 1; nra|].
      pose proof (quotient_is_share radius2 (norm2 d e) ltac:(lra) ltac:(lra)).
      assert (radius2 / norm2 d e * norm2 d e = radius2) by (field; lra).
      exists (radius2 / norm2 d e). nra. }
    destruct (shrink e t inside) as (e' & ? & ?).
    + apply ball. rewrite (norm2_scale d e (- t)) by easy. lra.
    + apply (fewer e'); [lra | easy].
Qed.

Lemma fill_cell start w : bounded d (cell d points c) -> Q start -> cell d points c w -> Q w.
Proof.
  intros cell_bounded (e & ? & ?)%(descend start cell_bounded) ?. apply (slide e); auto using cone_is_everything.
Qed.

End Steering.
