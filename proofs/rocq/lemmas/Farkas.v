(* Farkas's lemma, by eliminating one point at a time. It needs no limit and so no axiom of choice, and
   it decides between its two cases by comparing reals, so it needs no excluded middle. *)

Require Import Rbase Lra Lia.
From Driftproof Require Import Loop Paper Vectors.
Open Scope R_scope.

Section Farkas.
Variables (d : nat) (K : vector -> Prop).
Hypothesis K_zero : forall v, is_zero d v -> K v.
Hypothesis K_add : forall a t b v, K a -> 0 <= t -> K b -> (for i < d, v i = a i + t * b i) -> K v.

Definition separates (v : vector) (n : nat) (p : nat -> vector) (b : vector) : Prop :=
  0 < dot d v b /\ for j < n, dot d v (p j) <= 0.

Lemma separates_next v n p b : separates v n p b -> dot d v (p n) <= 0 -> separates v (S n) p b.
Proof.
  intros [? earlier] ?. split; auto. intros j ?.
  destruct (Nat.eq_dec j n) as [->|]; [easy | apply earlier; lia].
Qed.

(* x, moved along a until it is orthogonal to y. *)
Definition project (a y x : vector) : vector := along x (- dot d y x / dot d y a) a.

Lemma project_adjoint a y z x : dot d (project y a z) x = dot d z (project a y x).
Proof.
  unfold project. rewrite dot_comm, !dot_along.
  rewrite (dot_comm d x z), (dot_comm d x y), (dot_comm d a z), (dot_comm d a y). unfold Rdiv. ring.
Qed.

(* A convex cone that holds n points holds b too, or else a hyperplane separates b from them. *)
Lemma farkas n : forall p b, (for j < n, K (p j)) -> K b \/ exists v, separates v n p b.
Proof.
  induction n as [|n fewer]; intros p b within.
  - destruct (Rle_lt_dec (norm2 d b) 0); [left; now apply K_zero, norm2_zero|].
    right. exists b. split; [easy | lia].
  - destruct (fewer p b) as [|[y separating]]; auto.
    destruct (Rle_lt_dec (dot d y (p n)) 0); [eauto using separates_next|].
    (* y fails at the last point only, so project everything along that point. *)
    destruct separating as [y_b y_p].
    destruct (fewer (fun j => project (p n) y (p j)) (project (p n) y b)) as [inside | (z & z_b & z_p)].
    + intros j earlier. specialize (y_p j earlier).
      apply (K_add (p j) (- dot d y (p j) / dot d y (p n)) (p n)); auto. apply quotient_nonnegative; lra.
    + left. apply (K_add _ (dot d y b / dot d y (p n)) (p n) _ inside); auto.
      * apply quotient_nonnegative; lra.
      * intros. unfold project, along. lra.
    + right. exists (project y (p n) z). apply separates_next; [split|]; intros; rewrite project_adjoint; auto.
      unfold project. rewrite dot_along. apply Req_le. field. lra.
Qed.

End Farkas.
