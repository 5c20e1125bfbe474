(* Heaters have exponentially many setpoints, so what is nearest is told from one heater at a time. *)

Require Import QArith Qreals Lia Lra Rbase List.
From Driftproof Require Import Loop Formulas.
Open Scope R_scope.

Section Heaters.
Variable powers : list Q.
Notation n := (length powers).
Notation power := (vector_of Q2R powers).
Notation switches := (fun on : R => on = 0 \/ on = 1).
Hypothesis positive : for k < n, 0 < power k.
Variable locks : vector.

Definition is_locked (k : nat) := locks k = 0 \/ locks k = 1.
Definition obeys (allowed : R -> Prop) (on : vector) :=
  for k < n, allowed (on k) /\ (is_locked k -> on k = locks k).
Definition drawn (on : vector) : R := - sum n (fun k => on k * power k).

(* The setpoints with all free heaters on, and with all of them off. *)
Definition lowest := drawn (fun k => if Req_EM_T (locks k) 0 then 0 else 1).
Definition highest := drawn (fun k => if Req_EM_T (locks k) 1 then 1 else 0).

Lemma drawn_le a b : (for k < n, b k <= a k) -> drawn a <= drawn b.
Proof. intros H. apply Ropp_le_contravar, sum_le. intros. apply Rmult_le_compat_r; auto with real. Qed.

Lemma between_ends on : obeys (fun on => 0 <= on <= 1) on ->
  (- sum n power <= lowest <= drawn on) /\ drawn on <= highest <= 0.
Proof.
  intros H. replace (- sum n power) with (drawn (fun _ => 1))
    by (apply f_equal with (f := Ropp), sum_ext; intros; ring).
  assert (drawn (fun _ => 0) = 0) as <- by (unfold drawn; rewrite sum_scale; ring).
  repeat split; apply drawn_le; intros k Hk; specialize (H k Hk); unfold is_locked in
    H; destruct (Req_EM_T _ _); lra.
Qed.

Lemma switched on k b : obeys switches on -> (k < n)%nat -> ~ is_locked k -> switches b ->
  exists other, obeys switches other /\ drawn other = drawn on - (b - on k) * power k.
Proof.
  intros H Hk Hf Hb. exists (fun j => on j + (b - on k) * unit k j). split.
  - intros j Hj. specialize (H j Hj). unfold unit. destruct (Nat.eqb_spec j k) as [->|].
    + split; [simpl in *; lra|easy].
    + now rewrite Rmult_0_r, Rplus_0_r.
  - unfold drawn. rewrite (sum_ext _ _ (fun j => on j * power j + (b - on k) * (unit k j * power j)))
      by (intros; ring).
    rewrite sum_plus, sum_scale, sum_unit by easy. ring.
Qed.

Definition is_nearest (z : R) (on : vector) :=
  forall other, obeys switches other -> (drawn other - drawn on) * (2 * z - drawn on - drawn other) <= 0.

(* An error of more than half the greatest power is left only at an end. *)
Lemma large_error_at_end z on most : (for k < n, power k <= most) -> obeys switches on -> is_nearest z on ->
  (2 * (z - drawn on) <= most \/ highest <= drawn on) /\ (2 * (drawn on - z) <= most \/ drawn on <= lowest).
Proof.
  intros Hm H Hn.
  assert (F : for k < n, is_locked k \/ forall b, switches b ->
    (on k - b) * (2 * (z - drawn on) - (on k - b) * power k) <= 0).
  { intros k Hk. assert (is_locked k \/ ~ is_locked k) as [|Hf] by (unfold is_locked; lra); [now left|right].
    intros b Hb. destruct (switched on k b H Hk Hf Hb) as (other & O%Hn & E). rewrite E in O.
    apply Rmult_le_reg_l with (power k); auto. lra. }
  split; (match goal with |- ?a <= _ \/ _ => destruct (Rle_or_lt a most) end; [now left|right]);
    apply drawn_le;
    intros k Hk; specialize (Hm k Hk); destruct (H k Hk) as [[E|E] L], (F k Hk) as [Hl|G]; rewrite E in *;
    try (specialize (L Hl)); try (pose proof (G 0 (or_introl eq_refl)); pose proof (G 1 (or_intror eq_refl)));
    destruct (Req_EM_T _ _); lra.
Qed.

(* At an end, it is enough that switching any one free heater gains nothing. *)
Lemma end_is_nearest z on b : switches b -> obeys switches on ->
  (for k < n, is_locked k \/ on k = b /\ (2 * b - 1) * (2 * (z - drawn on)) <= power k) -> is_nearest z on.
Proof.
  intros Hb H F other O. set (s := 2 * b - 1) in *. set (e := 2 * (z - drawn on)) in *.
  pose (gap m := sum m (fun k => s * (on k * power k + -1 * (other k * power k)))).
  assert (G : forall m, (m <= n)%nat -> gap m = 0 \/ 0 <= gap m /\ s * e <= gap m).
  { induction m as [|k IH]; intros Hk; [now left|]. specialize (IH ltac:(lia)). unfold gap in *. simpl.
    destruct (H k Hk) as [_ L], (O k Hk) as [Ho Lo], (F k Hk) as [Hl|[E ?]]; [rewrite (L Hl), (Lo Hl); lra|].
    pose proof (positive k Hk). rewrite E. unfold s in *. destruct Hb as [-> | ->], Ho as [-> | ->]; lra. }
  specialize (G n (le_n _)). replace (gap n) with (s * (drawn other - drawn on)) in G
    by (unfold gap, drawn; rewrite sum_scale, sum_plus, sum_scale; ring).
  unfold s, e in G. destruct Hb as [-> | ->], G; nra.
Qed.
End Heaters.
