(* Formulas of linear arithmetic over the values of one step. The loop is put into them, so that one small
   prover serves every key, and one evaluator every run. *)

Require Import QArith Qreals Lia Lra Rbase R_Ifp List.
From Driftproof Require Import Loop.
Import ListNotations.
Open Scope R_scope.

(* A variable is an axis of one of these vectors. *)
Inductive block :=
  | Error | Request | Setpoint | Input
  | Seen                                (* z with its noise *)
  | Carried                             (* what the errors bring, after their clamp *)
  | Square                              (* of each axis of the error *)
  | Before | After                      (* the set, the part and the steps still held *)
  | Earlier | Conditions                (* before the step, and in it *)
  | RequestWeight | SetpointWeight      (* of the corners of a hull *)
  | Tap (t : nat)                       (* an error that comes in *)
  | Share (t : nat).                    (* a rounded value, in steps *)
Definition values := block -> vector.

Inductive term :=
  | Number (q : Q) | Var (b : block) (i : nat) | Plus (a b : term) | Minus (a b : term) | Times (q : Q)
    (a : term).
Coercion Number : Q >-> term.

Fixpoint value (r : values) (t : term) : R :=
  match t with
  | Number q => Q2R q
  | Var b i => r b i
  | Plus a b => value r a + value r b
  | Minus a b => value r a - value r b
  | Times q a => Q2R q * value r a
  end.

(* The members of `All` and `Any` are worked out only when they are needed. *)
Inductive formula :=
  | Le (a b : term) | Lt (a b : term) | Whole (a : term) | Fractional (a : term)
  | And (f g : formula) | Or (f g : formula)
  | All (n : nat) (f : nat -> formula) | Any (n : nat) (f : nat -> formula).

Definition whole (v : R) : Prop := exists n, v = IZR n.

Fixpoint holds (r : values) (f : formula) : Prop :=
  match f with
  | Le a b => value r a <= value r b
  | Lt a b => value r a < value r b
  | Whole a => whole (value r a)
  | Fractional a => ~ whole (value r a)
  | And f g => holds r f /\ holds r g
  | Or f g => holds r f \/ holds r g
  | All n f => for i < n, holds r (f i)
  | Any n f => exists i, (i < n)%nat /\ holds r (f i)
  end.

Fixpoint negate (f : formula) : formula :=
  match f with
  | Le a b => Lt b a
  | Lt a b => Le b a
  | Whole a => Fractional a
  | Fractional a => Whole a
  | And f g => Or (negate f) (negate g)
  | Or f g => And (negate f) (negate g)
  | All n f => Any n (fun i => negate (f i))
  | Any n f => All n (fun i => negate (f i))
  end.

Definition Equal (a b : term) := And (Le a b) (Le b a).
Definition Truth (b : bool) := if b then All 0 (fun _ => Le 0%Q 0%Q) else Any 0 (fun _ => Le 0%Q 0%Q).
Definition If (c f g : formula) := Or (And c f) (And (negate c) g).
Fixpoint Sum (n : nat) (f : nat -> term) : term := match n with O => 0%Q | S k => Plus (Sum k f) (f k) end.
Definition Count (n : nat) : term := inject_Z (Z.of_nat n).

(* Sums *)

Lemma sum_ext n f g : (for i < n, f i = g i) -> sum n f = sum n g.
Proof. induction n; simpl; intros H; [easy|]. rewrite IHn, H; auto. Qed.

Lemma sum_le n f g : (for i < n, f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros H; [apply Rle_refl|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_plus n f g : sum n (fun i => f i + g i) = sum n f + sum n g.
Proof. induction n; simpl; rewrite ?IHn; ring. Qed.

Lemma sum_scale n c f : sum n (fun i => c * f i) = c * sum n f.
Proof. induction n; simpl; rewrite ?IHn; ring. Qed.

Lemma sum_zero n : sum n (fun _ => 0) = 0.
Proof. induction n; simpl; rewrite ?IHn; ring. Qed.

Lemma sum_nonnegative n f : (for i < n, 0 <= f i) -> 0 <= sum n f.
Proof. intros. rewrite <- (sum_zero n). now apply sum_le. Qed.

Lemma sum_swap n m (f : nat -> nat -> R) :
  sum n (fun i => sum m (fun j => f i j)) = sum m (fun j => sum n (fun i => f i j)).
Proof. induction n; simpl; [now rewrite sum_zero|]. now rewrite IHn, sum_plus. Qed.

Definition unit (k : nat) : vector := fun i => if Nat.eqb i k then 1 else 0.

Lemma sum_unit n k f : (k < n)%nat -> sum n (fun i => unit k i * f i) = f k.
Proof.
  induction n; simpl; intros H; [easy|]. unfold unit at 2. destruct (Nat.eqb_spec n k) as [->|].
  - rewrite (sum_ext _ _ (fun _ => 0)), sum_zero; [ring|].
    intros i Hi. unfold unit. destruct (Nat.eqb_spec i k); [lia|ring].
  - rewrite IHn by lia. ring.
Qed.

(* Numbers *)

Lemma real_Z n : Q2R (inject_Z n) = IZR n.
Proof. unfold Q2R; simpl. field. Qed.
Lemma real_0 : Q2R 0 = 0. Proof. apply (real_Z 0). Qed.
Lemma real_1 : Q2R 1 = 1. Proof. apply (real_Z 1). Qed.
Lemma real_reduced q : Q2R (Qred q) = Q2R q.
Proof. apply Qeq_eqR, Qred_correct. Qed.

Lemma real_inverse q : Q2R (/ q) = / Q2R q.
Proof.
  destruct (Qeq_dec q 0) as [E|]; [|now apply Q2R_inv].
  rewrite (Qeq_eqR _ _ E), (Qeq_eqR (/ q) 0), real_0, Rinv_0 by now rewrite E. easy.
Qed.

Lemma real_le a b : Qle_bool a b = true <-> Q2R a <= Q2R b.
Proof. rewrite Qle_bool_iff. split; [apply Qle_Rle|apply Rle_Qle]. Qed.
Lemma real_lt a b : Qle_bool b a = false <-> Q2R a < Q2R b.
Proof. rewrite <- Bool.not_true_iff_false, real_le. split; [apply Rnot_le_lt|apply Rlt_not_le]. Qed.
Lemma real_eq a b : Qeq_bool a b = true <-> Q2R a = Q2R b.
Proof. rewrite Qeq_bool_iff. split; [apply Qeq_eqR|apply eqR_Qeq]. Qed.

Definition is_whole (q : Q) : bool := Pos.eqb (Qden (Qred q)) 1.

Lemma is_whole_value q : is_whole q = true -> Q2R q = IZR (Qnum (Qred q)).
Proof.
  intros H%Pos.eqb_eq. rewrite <- real_reduced, <- real_Z. unfold inject_Z. rewrite <- H.
  now destruct (Qred q).
Qed.

Lemma floor_spec v n : floor v = n <-> whole n /\ n <= v < n + 1.
Proof.
  unfold floor. pose proof (base_Int_part v). split; [intros <-; split; [now eexists|lra]|].
  intros [[k ->] ?]. f_equal. apply one_IZR_r_R1 with (v - 1); lra.
Qed.

Lemma whole_or_not v : whole v \/ ~ whole v.
Proof.
  destruct (Req_dec (floor v) v) as [E|E]; [left; now apply floor_spec in E|].
  right. contradict E. apply floor_spec. split; [easy|lra].
Qed.

Lemma whole_plus a b : whole a -> whole b -> whole (a + b).
Proof. intros [m ->] [n ->]. exists (m + n)%Z. now rewrite plus_IZR. Qed.
Lemma whole_times n a : whole a -> whole (IZR n * a).
Proof. intros [m ->]. exists (n * m)%Z. now rewrite mult_IZR. Qed.
Lemma whole_opp a : whole a -> whole (- a).
Proof. intros [m ->]. exists (- m)%Z. now rewrite opp_IZR. Qed.

(* What the formulas mean *)

Lemma all_or_some n (p q : nat -> Prop) :
  (forall i, p i \/ q i) -> (for i < n, p i) \/ exists i, (i < n)%nat /\ q i.
Proof.
  intros H. induction n as [|n [IH|(i & ? & ?)]]; [now left| |right; eauto].
  destruct (H n); [left|right; eauto]. intros i Hi. inversion Hi; auto.
Qed.

Lemma holds_or_not r f : holds r f \/ holds r (negate f).
Proof.
  induction f; simpl; try tauto; auto using Rle_or_lt, Rlt_or_le, whole_or_not, all_or_some.
  - apply or_comm, whole_or_not.
  - apply or_comm, all_or_some. intros i. apply or_comm, H.
Qed.

Lemma holds_negate r f : holds r (negate f) <-> ~ holds r f.
Proof.
  split; [|now destruct (holds_or_not r f)].
  induction f; simpl; try tauto; auto using Rle_not_lt, Rlt_not_le.
  - intros (i & ? & ?) ?. apply (H i); auto.
  - intros ? (i & ? & ?). apply (H i); auto.
Qed.

Lemma holds_Equal r a b : holds r (Equal a b) <-> value r a = value r b.
Proof. simpl. lra. Qed.

Lemma holds_Truth r b : holds r (Truth b) <-> b = true.
Proof. destruct b; simpl; split; try easy. now intros (? & ? & _). Qed.

Lemma holds_If r c f g : holds r (If c f g) <-> holds r c /\ holds r f \/ ~ holds r c /\ holds r g.
Proof. simpl. now rewrite holds_negate. Qed.

Lemma value_Sum r n f : value r (Sum n f) = sum n (fun i => value r (f i)).
Proof. induction n; simpl; [apply real_0|now rewrite IHn]. Qed.

Lemma value_Count r n : value r (Count n) = INR n.
Proof. simpl. now rewrite real_Z, INR_IZR_INZ. Qed.

Lemma for_iff n (p q : nat -> Prop) : (for i < n, (p i <-> q i)) -> ((for i < n, p i) <-> for i < n, q i).
Proof. intros H. split; intros ? i ?; apply H; auto. Qed.
