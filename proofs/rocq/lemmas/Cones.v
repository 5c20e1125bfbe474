(* If the cell of c is bounded, then T_c is the whole space, and the hull holds a ball around c. *)

Require Import Rbase Rbasic_fun Lra Lia List.
From Driftproof Require Import Loop Paper Vectors Farkas.
Import ListNotations.
Open Scope R_scope.

Section Cones.
Variables (d : nat) (points : list point) (c : point).

Definition towards (p : point) : vector := fun i => coordinates p i - coordinates c i.

(* The cell is an intersection of half-spaces, since the squares of w cancel. *)
Lemma distance_from_cell w p :
  norm2 d (fun i => coordinates c i + w i - coordinates p i)
  = norm2 d w - 2 * dot d w (towards p) + norm2 d (towards p).
Proof. unfold norm2, dot, towards. induction d as [|n fewer]; simpl; [|rewrite fewer]; ring. Qed.

Lemma cell_shrinks w t v : cell d points c w -> 0 <= t <= 1 -> (for i < d, v i = t * w i) -> cell d points c v.
Proof.
  intros inside ? scaled p listed. specialize (inside p listed). rewrite distance_from_cell in *.
  rewrite (dot_scale d w t v) by easy. pose proof (norm2_nonnegative d (towards p)). nra.
Qed.

(* If no point lies beyond c in the direction v, then the cell holds the whole ray along v. *)
Lemma ray_is_unbounded v : 0 < norm2 d v -> (forall p, In p points -> dot d v (towards p) <= 0) ->
  ~ bounded d (cell d points c).
Proof.
  intros long behind [most limit]. destruct (archimedes most _ long) as [n far].
  assert (1 <= INR (S n)) by (apply (le_INR 1); lia). set (t := INR (S n)) in *.
  assert (inside : cell d points c (fun i => t * v i)).
  { intros p listed%behind. rewrite distance_from_cell, (dot_scale d v t) by easy.
    pose proof (norm2_nonnegative d (towards p)). nra. }
  apply limit in inside. rewrite (norm2_scale d v t) in inside by easy.
  assert (0 <= t * norm2 d v) by nra. nra.
Qed.

Hypothesis c_listed : In c points.

(* The request c + u is allowed. *)
Definition offset (u : vector) : Prop := hull d points (fun i => coordinates c i + u i).

Lemma offset_zero u : is_zero d u -> offset u.
Proof. intros zero. apply (hull_ext _ _ _ _ (hull_point _ _ _ c_listed)). intros. rewrite zero by easy. ring. Qed.

Lemma offset_mix a b t v : offset a -> offset b -> 0 <= t <= 1 ->
  (for i < d, v i = (1 - t) * a i + t * b i) -> offset v.
Proof. intros A B share mixed. apply (hull_mix _ _ _ _ t _ A B share). intros. rewrite mixed by easy. ring. Qed.

Lemma offset_shrinks w k s v : offset (fun i => k * w i) -> 0 < k -> 0 <= s <= k ->
  (for i < d, v i = s * w i) -> offset v.
Proof.
  intros far ? ? scaled. apply (offset_mix (fun _ => 0) (fun i => k * w i) (s / k)); auto using quotient_is_share.
  - now apply offset_zero.
  - intros. rewrite scaled by easy. field. lra.
Qed.

Lemma cone_zero v : is_zero d v -> cone d points c v.
Proof. intros zero. exists 1. split; [lra|]. apply offset_zero. intros i ?. rewrite zero by easy. ring. Qed.

Lemma cone_add a t b v : cone d points c a -> 0 <= t -> cone d points c b ->
  (for i < d, v i = a i + t * b i) -> cone d points c v.
Proof.
  intros (k & ? & A) ? (l & ? & B) added. exists (k * l / (l + t * k)). split.
  - apply Rdiv_lt_0_compat; nra.
  - apply (offset_mix _ _ (t * k / (l + t * k)) _ A B); [apply quotient_is_share; nra|].
    intros. rewrite added by easy. field. nra.
Qed.

Lemma cone_towards p : In p points -> cone d points c (towards p).
Proof.
  intros listed. exists 1. split; [lra|].
  apply (hull_ext _ _ _ _ (hull_point _ _ _ listed)). intros. unfold towards. ring.
Qed.

Hypothesis cell_bounded : bounded d (cell d points c).

(* Otherwise Farkas's lemma gives a direction in which no point lies beyond c. *)
Lemma cone_is_everything w : cone d points c w.
Proof.
  destruct (farkas d _ cone_zero cone_add (length points) (fun j => towards (nth j points [])) w)
    as [|(v & ahead & behind)]; auto using cone_towards, nth_In.
  destruct (ray_is_unbounded v); auto.
  - apply Rnot_le_lt. intros zero%norm2_zero. rewrite (dot_scale d v 0) in ahead; [lra|].
    intros. rewrite zero by easy. ring.
  - intros p (j & ? & <-)%(In_nth _ _ []). auto.
Qed.

Lemma hull_holds_segment w : exists r, 0 < r /\ forall s, - r <= s <= r -> offset (fun i => s * w i).
Proof.
  destruct (cone_is_everything w) as (k & ? & forth), (cone_is_everything (fun i => - w i)) as (l & ? & back).
  exists (Rmin k l). split; [now apply Rmin_pos|]. intros s ?.
  pose proof (Rmin_l k l). pose proof (Rmin_r k l). destruct (Rle_lt_dec 0 s).
  - apply (offset_shrinks _ _ s _ forth); auto. lra.
  - apply (offset_shrinks _ _ (- s) _ back); intros; lra.
Qed.

(* A point of the cube on n + 1 axes is midway between one on n axes and one on the last axis. *)
Lemma hull_holds_cube n : exists r, 0 < r /\
  forall u, (for i < n, - r <= u i <= r) -> offset (fun i => if Nat.ltb i n then u i else 0).
Proof.
  induction n as [|n (r & ? & cube)].
  - exists 1. split; [lra|]. intros. now apply offset_zero.
  - destruct (hull_holds_segment (axis n)) as (s & ? & segment).
    pose proof (Rmin_l r s). pose proof (Rmin_r r s). pose proof (Rmin_pos r s).
    exists (Rmin r s / 2). split; [lra|]. intros u small.
    eapply (offset_mix _ _ (1 / 2)); [apply (cube (fun i => 2 * u i)) | apply (segment (2 * u n)) | lra |].
    + intros i ?. specialize (small i ltac:(lia)). lra.
    + specialize (small n ltac:(lia)). lra.
    + intros i _. unfold axis.
      destruct (Nat.ltb_spec i (S n)), (Nat.ltb_spec i n), (Nat.eqb_spec n i); subst; lia || lra.
Qed.

Lemma hull_holds_ball : exists radius2, 0 < radius2 /\ forall u, norm2 d u <= radius2 -> offset u.
Proof.
  destruct (hull_holds_cube d) as (r & ? & cube). exists (r * r). split; [nra|]. intros u short.
  eapply hull_ext; [apply (cube u)|]; intros i inside.
  - pose proof (entry_le_norm2 d u i inside). nra.
  - cbv beta. destruct (Nat.ltb_spec i d); [easy | lia].
Qed.

End Cones.
