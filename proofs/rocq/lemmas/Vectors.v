(* Finite sums, the inner product, and hulls. *)

Require Import Rbase Lra Lia List.
From Driftproof Require Import Loop Paper.
Import ListNotations.
Open Scope R_scope.

(* In a given dimension, this leaves plain arithmetic on coordinates. *)
Ltac in_numbers := cbv [norm2 dot sum coordinates vector_of as_is map nth] in *.

Lemma archimedes x r : 0 < r -> exists n, x < INR (S n) * r.
Proof.
  intros positive. exists (Z.to_nat (up (x / r))).
  assert (x / r < INR (S (Z.to_nat (up (x / r))))).
  { apply Rlt_le_trans with (IZR (up (x / r))); [apply archimed|].
    rewrite INR_IZR_INZ. apply IZR_le. lia. }
  replace x with (x / r * r) at 1 by (field; lra). nra.
Qed.

Lemma quotient_nonnegative a b : 0 <= a -> 0 < b -> 0 <= a / b.
Proof. intros ? positive%Rinv_0_lt_compat. nra. Qed.

Lemma quotient_is_share a b : 0 <= a <= b -> 0 < b -> 0 <= a / b <= 1.
Proof. intros. assert (a / b * b = a) by (field; lra). nra. Qed.

(* Sums *)

Lemma sum_ext n f g : (for i < n, f i = g i) -> sum n f = sum n g.
Proof. induction n; simpl; intros same; [|rewrite IHn, same]; auto. Qed.

Lemma sum_linear n f g h a b : (for i < n, h i = a * f i + b * g i) -> sum n h = a * sum n f + b * sum n g.
Proof. induction n; simpl; intros same; [|rewrite IHn, same by auto]; ring. Qed.

Lemma sum_scale n f h a : (for i < n, h i = a * f i) -> sum n h = a * sum n f.
Proof. induction n; simpl; intros same; [|rewrite IHn, same by auto]; ring. Qed.

Lemma sum_le n f g : (for i < n, f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros below; [lra | apply Rplus_le_compat; auto]. Qed.

Definition axis (k : nat) : vector := fun i => if Nat.eqb k i then 1 else 0.

Lemma sum_axis n k f : (k < n)%nat -> sum n (fun i => axis k i * f i) = f k.
Proof.
  induction n; simpl; intros; [lia|]. unfold axis at 2. destruct (Nat.eqb_spec k n) as [->|].
  - rewrite (sum_scale n f _ 0); [ring|].
    intros i ?. unfold axis. destruct (Nat.eqb_spec n i); [lia | ring].
  - rewrite IHn by lia. ring.
Qed.

(* The inner product *)

Definition along (a : vector) (t : R) (b : vector) : vector := fun i => a i + t * b i.

Lemma dot_comm d a b : dot d a b = dot d b a.
Proof. apply sum_ext. intros. ring. Qed.

Lemma dot_along d v a t b : dot d v (along a t b) = dot d v a + t * dot d v b.
Proof. rewrite <- (Rmult_1_l (dot d v a)). apply sum_linear. intros. unfold along. ring. Qed.

Lemma dot_scale d v t w b : (for i < d, w i = t * v i) -> dot d w b = t * dot d v b.
Proof. intros same. apply sum_scale. intros. rewrite same by easy. ring. Qed.

Lemma norm2_ext d a b : (for i < d, a i = b i) -> norm2 d a = norm2 d b.
Proof. intros same. apply sum_ext. intros. now rewrite same. Qed.

Lemma norm2_scale d a t v : (for i < d, v i = t * a i) -> norm2 d v = t * t * norm2 d a.
Proof. intros same. apply sum_scale. intros. rewrite same by easy. ring. Qed.

Lemma norm2_nonnegative d a : 0 <= norm2 d a.
Proof. unfold norm2, dot. induction d; simpl; nra. Qed.

Lemma entry_le_norm2 d a : for i < d, a i * a i <= norm2 d a.
Proof.
  induction d; intros i ?; [lia|]. change (norm2 (S d) a) with (norm2 d a + a d * a d).
  pose proof (norm2_nonnegative d a).
  destruct (Nat.eq_dec i d) as [->|]; [lra|]. specialize (IHd i ltac:(lia)). nra.
Qed.

Lemma norm2_zero d a : norm2 d a <= 0 -> is_zero d a.
Proof. intros ? i inside. pose proof (entry_le_norm2 d a i inside). nra. Qed.

(* Hulls *)

Lemma hull_ext d points a b : hull d points a -> (for i < d, b i = a i) -> hull d points b.
Proof. intros (w & ? & ? & mean) same. exists w. repeat split; auto. intros. rewrite same; auto. Qed.

Lemma hull_point d points p : In p points -> hull d points (coordinates p).
Proof.
  intros (k & listed & <-)%(In_nth _ _ []). exists (axis k). repeat split.
  - intros j _. unfold axis. destruct (Nat.eqb k j); lra.
  - rewrite <- (sum_axis _ k (fun _ => 1) listed). apply sum_ext. intros. ring.
  - intros. now rewrite sum_axis.
Qed.

Lemma hull_mix d points a b t v : hull d points a -> hull d points b -> 0 <= t <= 1 ->
  (for i < d, v i = (1 - t) * a i + t * b i) -> hull d points v.
Proof.
  intros (u & u_sign & u_sum & u_mean) (w & w_sign & w_sum & w_mean) ? mixed.
  exists (fun k => (1 - t) * u k + t * w k). repeat split.
  - intros k listed. specialize (u_sign k listed). specialize (w_sign k listed). nra.
  - rewrite (sum_linear _ u w _ (1 - t) t), u_sum, w_sum by easy. ring.
  - intros. rewrite mixed, u_mean, w_mean by easy. symmetry. apply sum_linear. intros. ring.
Qed.

Lemma hull_range d points v i low high : hull d points v -> (i < d)%nat ->
  (forall p, In p points -> low <= coordinates p i <= high) -> low <= v i <= high.
Proof.
  intros (w & sign & total & mean) inside range. rewrite (mean i inside).
  assert (constant : forall a, a = sum (length points) (fun k => a * w k)).
  { intros. rewrite (sum_scale _ w _ a) by easy. unfold Loop.point in total. rewrite total. ring. }
  rewrite (constant low), (constant high).
  split; apply sum_le; intros k listed; specialize (sign k listed);
    specialize (range _ (nth_In _ [] listed)); unfold coordinates, Loop.point in *; nra.
Qed.

Lemma hull_of_one d p v : hull d [p] v -> for i < d, v i = coordinates p i.
Proof.
  intros inside i ?. apply Rle_antisym; apply (hull_range d [p] v i (coordinates p i) (coordinates p i));
    auto; intros ? [<-|[]]; lra.
Qed.
