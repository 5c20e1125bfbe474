(* When is a point nearest? These are facts about real vectors, with no formulas in them. *)

Require Import QArith Qreals Lia Lra Rbase Rbasic_fun List.
From Driftproof Require Import Loop Formulas.
Import ListNotations.
Open Scope R_scope.

Definition minus (a b : vector) : vector := fun i => a i - b i.

Section Geometry.
Variable P : @problem Q.
Notation d := (dimension P).
Notation distance := (distance Q2R P).
Notation M := (weight_of Q2R P).

Definition dot (a b : vector) : R := sum d (fun i => a i * b i).
(* How fast the distance to y + e falls as y moves along each axis. *)
Definition slope (e : vector) : vector := fun i => sum d (fun j => (M i j + M j i) * e j).

Lemma dot_slope a b :
  dot (slope a) b = sum d (fun i => sum d (fun j => M i j * (a i * b j + b i * a j))).
Proof.
  transitivity (sum d (fun i => sum d (fun j => M j i * (a j * b i))) + sum d (fun i =>
    sum d (fun j => M i j * (b i * a j)))).
  - rewrite <- sum_plus. apply sum_ext; intros. unfold slope.
    rewrite Rmult_comm, <- sum_plus, <- sum_scale. apply sum_ext; intros. ring.
  - rewrite sum_swap, <- sum_plus. apply sum_ext; intros. rewrite <- sum_plus. apply sum_ext; intros. ring.
Qed.

Lemma slope_symmetric a b : dot (slope a) b = dot (slope b) a.
Proof. rewrite !dot_slope. do 2 (apply sum_ext; intros). ring. Qed.

Lemma distance_moved z y p t a b : (for i < d, p i - y i = t * (b i - a i)) ->
  distance z p + t * dot (slope (minus z y)) (minus b a) = distance z y + t * t * distance b a.
Proof.
  intros H. rewrite dot_slope. unfold Loop.distance, minus.
  rewrite <- !sum_scale, <- !sum_plus. apply sum_ext; intros i Hi.
  rewrite <- !sum_scale, <- !sum_plus. apply sum_ext; intros j Hj.
  replace (p i) with (y i + t * (b i - a i)) by (rewrite <- H; [ring|easy]).
  replace (p j) with (y j + t * (b j - a j)) by (rewrite <- H; [ring|easy]). ring.
Qed.

Lemma no_farther_than_point z y p a b : (for i < d, y i = a i) -> (for i < d, p i = b i) ->
  distance z y <= distance z p <-> dot (slope (minus z y)) (minus b a) <= distance b a.
Proof.
  intros Hy Hp. assert (H := distance_moved z y p 1 a b ltac:(intros; rewrite Hy, Hp by easy; ring)). lra.
Qed.

(* Hulls, with weights that add up to any total *)

Definition corner (corners : list (list Q)) (k : nat) : vector := vector_of Q2R (nth k corners []).
Definition mixes (corners : list (list Q)) (total : R) (w v : vector) : Prop :=
  let n := length corners in
  (for k < n, 0 <= w k) /\ sum n w = total /\ for i < d, v i = sum n (fun k => w k * corner corners k i).

Lemma dot_minus g a b : dot g (minus a b) = dot g a - dot g b.
Proof.
  enough (dot g (minus a b) + dot g b = dot g a) by lra. unfold dot, minus. rewrite <- sum_plus.
  apply sum_ext; intros; ring.
Qed.

Lemma dot_mix corners total w v g :
  mixes corners total w v -> dot g v = sum (length corners) (fun k => w k * dot g (corner corners k)).
Proof.
  intros (_ & _ & H). unfold dot. erewrite (sum_ext (length corners)) by (intros; symmetry; apply sum_scale).
  rewrite sum_swap. apply sum_ext; intros. rewrite H, <- sum_scale by easy. apply sum_ext; intros; ring.
Qed.

Definition supports (corners : list (list Q)) (w z y : vector) : Prop :=
  for k < (length corners), w k <= 0 \/
    for l < (length corners), dot (slope (minus z y)) (minus (corner corners l) (corner corners k)) <= 0.

(* Else a little of the weight of corner k could go to corner l, and bring y nearer. *)
Lemma nearest_supports corners total w z y : mixes corners total w y ->
  (forall u p, mixes corners total u p -> distance z y <= distance z p) -> supports corners w z y.
Proof.
  intros (Hw & Hs & Hy) Hn k Hk. destruct (Rle_or_lt (w k) 0) as [|Hk0]; [now left|right]. intros l Hl.
  set (a := corner corners k). set (b := corner corners l). set (gain := dot _ _).
  assert (H : forall t, 0 < t <= w k -> gain <= t * distance b a).
  { intros t Ht. pose (p := fun i => y i + t * (b i - a i)).
    assert (E := distance_moved z y p t a b ltac:(intros; unfold p; ring)). fold gain in E.
    enough (distance z y <= distance z p) by (apply Rmult_le_reg_l with t; lra).
    assert (S : forall f, sum (length corners) (fun j => (w j + t * (unit l j - unit k j)) * f j)
                          = sum (length corners) (fun j => w j * f j) + t * (f l - f k)).
    { intros f. rewrite (sum_ext _ _ (fun j => w j * f j + (t * (unit l j * f j) + - t * (unit k j * f j))))
        by (intros; ring). rewrite !sum_plus, !sum_scale, !sum_unit by easy. ring. }
    apply (Hn (fun j => w j + t * (unit l j - unit k j))). repeat split.
    - intros j Hj. specialize (Hw j Hj). unfold unit. destruct (Nat.eqb j l), (Nat.eqb_spec j k); subst; lra.
    - specialize (S (fun _ => 1)). rewrite !(sum_ext _ (fun _ => _ * 1) _ (fun _ _ => Rmult_1_r _)) in S.
      rewrite S, <- Hs. ring_simplify. easy.
    - intros i Hi. now rewrite S, <- Hy. }
  destruct (Rle_or_lt gain 0) as [|Hg]; [easy|]. pose proof (H (w k) ltac:(lra)) as Hall.
  assert (0 < distance b a) by nra. pose (t := gain / distance b a / 2).
  assert (t * distance b a = gain / 2) by (unfold t; field; lra).
  specialize (H t ltac:(split; nra)). lra.
Qed.

Definition semidefinite := forall a b, 0 <= distance a b.

Lemma least_upper_bound n (f : nat -> R) :
  exists top, (for k < n, f k <= top) /\ forall s, f 0%nat <= s -> (for k < n, f k <= s) -> top <= s.
Proof.
  induction n as [|n (top & Ha & Hb)]; [now exists (f 0%nat)|]. exists (Rmax top (f n)). split.
  - intros k Hk. inversion Hk; [apply Rmax_r|]. eapply Rle_trans, Rmax_l. auto.
  - intros. apply Rmax_lub; auto.
Qed.

Lemma supports_nearest corners total w z y u p : semidefinite ->
  mixes corners total w y -> supports corners w z y -> mixes corners total u p ->
    distance z y <= distance z p.
Proof.
  intros Hd Hy Hs Hp. apply (no_farther_than_point z y p y p); try easy. eapply Rle_trans, Hd.
  rewrite dot_minus, (dot_mix _ _ _ _ _ Hy), (dot_mix _ _ _ _ _ Hp). apply Rle_minus.
  destruct Hy as (Hw & Ew & _), Hp as (Hu & Eu & _).
  destruct (least_upper_bound (length corners) (fun k => dot (slope (minus z y)) (corner corners k)))
    as (top & Ha & Hb).
  apply Rle_trans with (top * total).
  - rewrite <- Eu, <- sum_scale. apply sum_le. intros k Hk. rewrite Rmult_comm. apply Rmult_le_compat_r; auto.
  - rewrite <- Ew, <- sum_scale. apply sum_le. intros k Hk. destruct (Hs k Hk) as [|H].
    + replace (w k) with 0 by (apply Rle_antisym; auto). lra.
    + rewrite Rmult_comm. apply Rmult_le_compat_l, Hb; auto; intros; apply Rminus_le; rewrite <- dot_minus;
        apply H; lia.
Qed.

Lemma in_one_point a v : in_hull Q2R P [a] v <-> for i < d, v i = vector_of Q2R a i.
Proof.
  split.
  - intros (w & _ & E & H) i Hi. rewrite H by easy. simpl in *. replace (w 0%nat) with 1; lra.
  - intros H. exists (fun _ => 1). simpl. repeat split; intros; rewrite ?H by easy; lra.
Qed.

Lemma in_no_point v : ~ in_hull Q2R P [] v.
Proof. intros (w & _ & E & _). simpl in E. lra. Qed.

Lemma real_axis p i : vector_of Q2R p i = Q2R (nth i p 0%Q).
Proof. unfold vector_of. now rewrite <- real_0, map_nth. Qed.

(* On a line *)

Definition is_line := d = 1%nat /\ 0 < M 0 0.

Lemma no_farther_on_line z y p : is_line ->
  distance z y <= distance z p <-> (p 0%nat - y 0%nat) * (2 * z 0%nat - y 0%nat - p 0%nat) <= 0.
Proof.
  intros [E H]. unfold Loop.distance. rewrite E. simpl. set (v := (p 0%nat - _) * _).
  match goal with |- ?a <= ?b <-> _ => assert (a - b = M 0 0 * v) by (unfold v; ring) end. split; nra.
Qed.

Lemma in_interval a b v : d = 1%nat -> vector_of Q2R a 0%nat <= vector_of Q2R b 0%nat ->
  in_hull Q2R P [a; b] v <-> vector_of Q2R a 0%nat <= v 0%nat <= vector_of Q2R b 0%nat.
Proof.
  unfold in_hull. intros ->. simpl. set (l := vector_of Q2R a 0%nat). set (u := vector_of Q2R b 0%nat).
  intros Hlu. split.
  - intros (w & Hw & E & H). rewrite H by lia. fold l u. pose proof (Hw 0%nat ltac:(lia)).
    pose proof (Hw 1%nat ltac:(lia)).
    replace (w 0%nat) with (1 - w 1%nat) in * by lra. nra.
  - intros H. assert (exists t, 0 <= t <= 1 /\ t * (u - l) = v 0%nat - l) as (t & Ht & E).
    { destruct (Req_dec l u); [exists 0; lra|]. exists ((v 0%nat - l) / (u - l)).
      assert ((v 0%nat - l) / (u - l) * (u - l) = v 0%nat - l) by (field; lra). nra. }
    exists (fun k => match k with O => 1 - t | _ => t end). repeat split; [intros []; lra|lra|].
    intros [] ?; [fold l u; lra|lia].
Qed.

(* No point of [l, u] lies strictly between y and its mirror image in z. *)
Lemma no_farther_than_interval z y l u : l <= u ->
  (forall p, l <= p <= u -> (p - y) * (2 * z - y - p) <= 0) <->
  z = y \/ y <= l /\ 2 * z - y <= l \/ u <= y /\ u <= 2 * z - y.
Proof.
  intros Hlu. split; [intros H|intros [->|[|]] p ?; [pose proof (Rle_0_sqr (p - y)); unfold Rsqr in *;
    lra|nra ..]].
  destruct (Rle_or_lt z l); [|destruct (Rle_or_lt u z)].
  - specialize (H l ltac:(lra)). right; left. split; nra.
  - specialize (H u ltac:(lra)). right; right. split; nra.
  - specialize (H z ltac:(lra)). left. nra.
Qed.

(* A PV triangle is the hull of these corners, with weights that add up to the available power. *)

Definition triangle (tan_phi : Q) : list (list Q) := [[0; 0]; [1; tan_phi]; [1; - tan_phi]]%Q.

Lemma in_triangle tan_phi t v : d = 2%nat -> 0 <= Q2R tan_phi ->
  (exists w, mixes (triangle tan_phi) t w v) <-> 0 <= v 0%nat <= t /\ Rabs (v 1%nat) <= Q2R tan_phi * v 0%nat.
Proof.
  unfold mixes, corner, vector_of. intros ->. simpl. rewrite real_0, real_1, Q2R_opp. set (s := Q2R tan_phi).
  intros Hs. split.
  - intros (w & Hw & E & H). rewrite !H by lia.
    pose proof (Hw 0%nat ltac:(lia)). pose proof (Hw 1%nat ltac:(lia)). pose proof (Hw 2%nat ltac:(lia)).
    split; [lra|]. apply Rabs_le. nra.
  - intros [H0 H1]. assert (- (s * v 0%nat) <= v 1%nat <= s * v 0%nat)
      by (unfold Rabs in H1; destruct (Rcase_abs _); lra).
    assert (exists q, - v 0%nat <= q <= v 0%nat /\ s * q = v 1%nat) as (q & Hq & E).
    { destruct (Req_dec s 0) as [Z|]; [exists 0; rewrite Z in *; lra|]. exists (v 1%nat / s).
      assert (s * (v 1%nat / s) = v 1%nat) by now field. nra. }
    exists (fun k => match k with O => t - v 0%nat | 1%nat => (v 0%nat + q) / 2 | _ => (v 0%nat - q) / 2 end).
    repeat split; [intros [|[]]; lra|lra|]. intros [|[]] ?; [lra|lra|lia].
Qed.
End Geometry.
