(* Each formula of `Encoding` says what its part of `Loop` does. *)

Require Import QArith Qreals Lia Lra Rbase Rbasic_fun Bool List.
From Driftproof Require Import Loop Formulas Geometry Heaters Encoding.
Import ListNotations.
Open Scope R_scope.

Lemma holds_Among {A} r (options : list A) f : holds r (Among options f) <-> exists a, In a options /\
  holds r (f a).
Proof.
  split.
  - intros (i & _ & H).
    destruct (nth_error options i) eqn:E; [eauto using nth_error_In|now apply holds_Truth in H].
  - intros (a & [i E]%In_nth_error & H). exists i. rewrite <- nth_error_Some, E. easy.
Qed.

Lemma real_sum n f : Q2R (q_sum n f) = sum n (fun i => Q2R (f i)).
Proof. induction n; cbn [q_sum sum]; [apply real_0|]. now rewrite real_reduced, Q2R_plus, IHn. Qed.

Lemma real_less a b : less a b = true <-> Q2R a < Q2R b.
Proof. unfold less. now rewrite negb_true_iff, real_lt. Qed.

Lemma real_coordinate p i : Q2R (axis p i) = vector_of Q2R p i.
Proof. symmetry. apply real_axis. Qed.

Lemma same_spec {A B} (equal : A -> A -> bool) (f : A -> B) :
  (forall u v, equal u v = true <-> f u = f v) -> forall a b, same equal a b = true <-> map f a = map f b.
Proof.
  intros H. induction a as [|u a IH]; intros [|v b]; try easy. simpl. rewrite andb_true_iff, H, IH.
  split; [now intros [-> ->]|now intros [= -> ->]].
Qed.

Lemma provided_inner r known f : holds r (Provided true known f) -> known = true /\ holds r f.
Proof. destruct known; [easy|]. now intros ?%holds_Truth. Qed.
Lemma provided_outer r known f : (known = true -> holds r f) -> holds r (Provided false known f).
Proof. destruct known; auto. now intros _. Qed.

Ltac spell := cbn [holds value Equal] in *.

Section Meaning.
Variable P : @problem Q.
Notation d := (dimension P).
Notation distance := (distance Q2R P).
Notation offers := (offers Q2R P).

Lemma real_weight i j : Q2R (q_weight P i j) = weight_of Q2R P i j.
Proof.
  unfold q_weight, weight_of. destruct (metric P); [apply real_coordinate|]. destruct (Nat.eqb i j); lra.
Qed.

Lemma on_line_spec : on_line P = true -> is_line P.
Proof. intros [E%Nat.eqb_eq H%real_less]%andb_prop. now rewrite real_0, real_weight in H. Qed.

Lemma are_heaters_spec powers :
  are_heaters P powers = true -> is_line P /\ for k < (length powers), 0 < vector_of Q2R powers k.
Proof.
  intros [L%on_line_spec H]%andb_prop. split; [easy|]. intros k Hk. rewrite real_axis, <- real_0.
  apply real_less, (proj1 (forallb_forall _ _) H), nth_In, Hk.
Qed.

Lemma is_triangle_spec t : is_triangle P t = true -> d = 2%nat /\ 0 <= Q2R t.
Proof. intros [E%Nat.eqb_eq H%real_le]%andb_prop. now rewrite real_0 in H. Qed.

Lemma real_slope b a i : Q2R (q_slope P b a i) = slope P (minus (vector_of Q2R b) (vector_of Q2R a)) i.
Proof.
  unfold q_slope, q_minus. rewrite real_sum. apply sum_ext; intros.
  now rewrite Q2R_mult, Q2R_plus, Q2R_minus, !real_weight, !real_coordinate.
Qed.

Lemma real_distance b a : Q2R (q_distance P b a) = distance (vector_of Q2R b) (vector_of Q2R a).
Proof.
  set (s := minus (vector_of Q2R b) (vector_of Q2R a)). unfold q_distance, q_minus.
  rewrite Q2R_mult, real_sum.
  rewrite (sum_ext _ _ (fun i => slope P s i * s i)) by (intros; now rewrite Q2R_mult, real_slope, Q2R_minus,
    !real_coordinate).
  fold (dot P (slope P s) s). rewrite dot_slope, Rmult_comm, <- sum_scale. apply sum_ext; intros.
  rewrite <- sum_scale. apply sum_ext; intros. unfold s, minus. lra.
Qed.

(* What the outer formulas see of the conditions. *)
Definition summary (S : @feasible Q) (c : vector) : vector :=
  match S with Heaters powers => fun i => match i with O => lowest powers c | _ => highest powers c end | _ =>
    c end.

Definition shares (errors : nat -> vector) (t i : nat) : R :=
  let share t := vector_of Q2R (weights P) t * errors t i in
  match rounding P with
  | Some (m, step, EachSum) => round m (sum (length (weights P)) share / Q2R step)
  | Some (m, step, EachTap) => round m (share t / Q2R step)
  | None => 0
  end.

Definition describes (v : vector) (m : state) : Prop :=
  v 0%nat = INR (set m) /\ v 1%nat = match part m with Some k => INR k | None => -1 end /\
    v 2%nat = IZR (held m).

Section Values.
Variable r : values.

Lemma value_Mixed w corners i :
  value r (Mixed w corners i) = sum (length corners) (fun k => r w k * corner corners k i).
Proof.
  unfold Mixed. rewrite value_Sum. apply sum_ext; intros. spell. rewrite real_coordinate. apply Rmult_comm.
Qed.

Lemma holds_Weights w n total : holds r (Weights w n total) <-> (for k < n, 0 <= r w k) /\
  sum n (r w) = value r total.
Proof. unfold Weights. cbn [holds]. rewrite holds_Equal, value_Sum. spell. now rewrite real_0. Qed.

Lemma holds_InHull w corners total v : holds r (InHull P w corners total v) <->
  mixes P corners (value r total) (r w) (r v).
Proof.
  unfold InHull, mixes. cbn [holds]. rewrite holds_Weights, and_assoc. do 2 apply and_iff_compat_l.
  apply for_iff; intros. now rewrite holds_Equal, value_Mixed.
Qed.

Lemma holds_InHull_1 w corners v : holds r (InHull P w corners 1%Q v) <-> mixes P corners 1 (r w) (r v).
Proof. rewrite holds_InHull. spell. now rewrite real_1. Qed.

Lemma holds_OnGrid v : holds r (OnGrid P v) <-> on_grid Q2R P (r v).
Proof.
  unfold OnGrid, on_grid. destruct (rounding P) as [[[m step] e]|]; [|easy].
  apply for_iff; intros. spell. now rewrite real_inverse, Rmult_comm.
Qed.

Lemma holds_NoRequest : holds r (NoRequest P) <-> for i < d, r Request i = 0.
Proof. apply for_iff; intros. spell. lra. Qed.

Lemma holds_Leaves z : holds r (Leaves P z) <-> for i < d, r Error i = r z i - r Setpoint i.
Proof. apply for_iff; intros. apply holds_Equal. Qed.

Lemma holds_Disturbs z : holds r (Disturbs P z) <-> disturbs Q2R P (r z) (r Seen).
Proof. apply for_iff; intros. destruct (nth_error _ _) as [[]|]; spell; lra. Qed.

Lemma holds_Keeps to : (forall i, r Square i = r Error i * r Error i) -> holds r (Keeps d to) <->
  keeps Q2R P to (r Error).
Proof.
  intros Squares. unfold Keeps, keeps. cbn [holds]. apply Morphisms_Prop.and_iff_morphism.
  - destruct (norm_squared to); [|easy]. cbn [holds].
    now rewrite value_Sum, <- (sum_ext _ _ _ (fun i _ => Squares i)).
  - apply for_iff; intros. now destruct (nth_error _ _) as [[]|].
Qed.

(* From the errors to z *)

Lemma holds_Rounds m v n : holds r (Rounds m v n) <-> value r n = round m (value r v).
Proof.
  assert (D : forall a b, b = floor a <-> whole b /\ b <= a < b + 1) by (intros; now rewrite <- floor_spec).
  assert (U : forall a b, b = - floor (- a) <-> whole b /\ a <= b < a + 1).
  { intros a b. transitivity (- b = floor (- a)); [lra|]. rewrite D. split; intros [W%whole_opp ?].
    - rewrite Ropp_involutive in W. split; [easy|lra].
    - split; [easy|lra]. }
  destruct m; simpl; [| |destruct (Rle_dec _ _)|]; (rewrite D || rewrite U); apply and_iff_compat_l; lra.
Qed.

Lemma holds_Clamps b i v result :
  holds r (Clamps b i v result) <-> value r result = clamp Q2R b i (value r v).
Proof.
  unfold Clamps, clamp. destruct (nth_error b i) as [[low high]|]; [|apply holds_Equal].
  spell. unfold Rmin, Rmax. destruct (Qle_bool low high) eqn:E; [apply real_le in E|apply real_lt in E];
    destruct (Rle_dec (Q2R low) (value r v)), (Rle_dec _ _); lra.
Qed.

Section Forms.
Variable from : nat -> block.
Let errors t := r (from t).
Let share i t := Times (axis (weights P) t) (Var (from t) i).

Lemma value_share i t : value r (share i t) = vector_of Q2R (weights P) t * errors t i.
Proof. simpl. now rewrite real_coordinate. Qed.

Lemma value_shares i n :
  value r (Sum n (share i)) = sum n (fun t => vector_of Q2R (weights P) t * errors t i).
Proof. rewrite value_Sum. apply sum_ext; intros. apply value_share. Qed.

Lemma value_in_steps step t : value r (Times (/ step) t) = value r t / Q2R step.
Proof. simpl. rewrite real_inverse. apply Rmult_comm. Qed.

Lemma Forms_inner : holds r (Forms P from) -> forms Q2R P errors (r Request) (r Input).
Proof.
  intros H i Hi. specialize (H i Hi). unfold carried. cbv beta zeta in H. fold (share i) in H.
  destruct (rounding P) as [[[m step] []]|]; [destruct H as [S H] ..|];
    destruct H as [C%holds_Clamps I%holds_Clamps]; cbn [value] in I, C; rewrite I, C; do 3 f_equal.
  - apply holds_Rounds in S. now rewrite <- value_shares, <- value_in_steps, <- S.
  - f_equal. rewrite value_Sum. apply sum_ext. intros t ?%S%holds_Rounds.
    now rewrite <- value_share, <- value_in_steps.
  - apply value_shares.
Qed.

Lemma Forms_outer : forms Q2R P errors (r Request) (r Input) ->
  (forall t, r (Share t) = shares errors t) ->
    r Carried = (fun i => clamp Q2R (clamp_error P) i (carried Q2R P errors i)) ->
  holds r (Forms P from).
Proof.
  intros H S C i Hi. specialize (H i Hi). cbv beta zeta. fold (share i). unfold shares, carried in *.
  destruct (rounding P) as [[[m step] []]|]; cbn [holds]; rewrite !holds_Clamps; repeat simple apply conj;
    try (cbn [value]; now rewrite C).
  - apply holds_Rounds. rewrite value_in_steps, value_shares. simpl. now rewrite S.
  - cbn [value]. now rewrite C, S.
  - intros t _. apply holds_Rounds. rewrite value_in_steps. simpl. now rewrite S, real_coordinate.
  - cbn [value]. rewrite C, value_Sum. do 2 f_equal. apply sum_ext; intros. simpl. now rewrite S.
  - rewrite value_shares. simpl. now rewrite C.
Qed.
End Forms.

(* Sets *)

Lemma holds_Locked c k : holds r (Locked c k) <-> is_locked (r c) k.
Proof. unfold Locked, is_locked. spell. lra. Qed.

Lemma Heats_inner powers c w allowed (meant : R -> Prop) v :
  (forall t, holds r (allowed t) -> meant (value r t)) -> holds r (Heats true P powers c w allowed v) ->
  obeys powers (r c) meant (r w) /\ r v 0%nat = drawn powers (r w).
Proof.
  intros A [_ [H E%holds_Equal]]%provided_inner. split.
  - intros k [?%A [L%holds_negate|?%holds_Equal]]%H; [rewrite holds_Locked in L|]; easy.
  - cbn [value] in E. rewrite E, value_Sum, real_0, Rminus_0_l.
    apply f_equal with (f := Ropp), sum_ext; intros.
    simpl. rewrite real_coordinate. ring.
Qed.

Lemma Heats_outer powers c locks w allowed (meant : R -> Prop) v : (forall on, meant on -> 0 <= on <= 1) ->
  heats Q2R powers locks meant (r v) -> r c = summary (Heaters powers) locks ->
    holds r (Heats false P powers c w allowed v).
Proof.
  intros A (on & H & E) C. apply provided_outer. intros [_ Hp]%are_heaters_spec.
  assert (B := between_ends powers Hp locks on ltac:(intros k [?%A ?]%H; easy)).
  spell. rewrite C, E, Q2R_opp, real_sum, (sum_ext _ _ _ (fun k _ => real_coordinate powers k)), real_0. easy.
Qed.

Lemma InTriangle_inner p_max t c w v : holds r (InTriangle true P p_max t c w v) ->
  spans Q2R P (PV p_max t) (r c) (r v).
Proof.
  intros [[E T]%is_triangle_spec [L H%holds_InHull]]%provided_inner.
  destruct (proj1 (in_triangle P t (r c 0%nat) (r v) E T)); [now exists (r w)|easy].
Qed.

Lemma Spans_inner S c : holds r (Spans true P S c) -> spans Q2R P S (r c) (r Request).
Proof.
  destruct S; [intros ?%holds_InHull_1; now exists (r RequestWeight)| |apply InTriangle_inner].
  intros H. exists (r RequestWeight). revert H. apply (Heats_inner _ _ _ _ (fun on => 0 <= on <= 1)).
  intros t. spell. lra.
Qed.

Lemma switches_spec t : holds r (Or (Equal t 0%Q) (Equal t 1%Q)) -> value r t = 0 \/ value r t = 1.
Proof. spell. lra. Qed.

Lemma Offers_inner S k : (k < parts_of S)%nat -> holds r (Offers true P S k) ->
  offers S (r Conditions) k (r Setpoint).
Proof.
  destruct S; simpl parts_of; [intros _ ?%holds_InHull_1; now exists (r SetpointWeight)| |]; intros Hk H;
    (split; [lia|]).
  - exists (r SetpointWeight). exact (Heats_inner _ _ _ _ (fun on => on = 0 \/ on = 1) _ switches_spec H).
  - exact (InTriangle_inner _ _ _ _ _ H).
Qed.

Lemma value_moved corners headroom i :
  let p := Mixed RequestWeight corners i in let n := length corners in
  value r (Plus p (Times headroom (Minus (q_sum n (fun k =>
    axis (nth k corners []) i) / inject_Z (Z.of_nat n))%Q p)))
  = value r p + Q2R headroom * (mean Q2R corners i - value r p).
Proof.
  cbn [value]. unfold Qdiv. rewrite Q2R_mult, real_inverse, real_Z, <- INR_IZR_INZ, real_sum.
  now rewrite (sum_ext _ _ _ (fun k _ => real_coordinate (nth k corners []) i)).
Qed.

Lemma MayRequest_inner D c : holds r (MayRequest true P D c) -> may_request Q2R P D (r c) (r Request).
Proof.
  intros [G%holds_OnGrid H]. split; [easy|].
  destruct (requests D) as [|corners headroom]; [now apply Spans_inner|].
  destruct H as [[W T]%holds_Weights H]. exists (fun i => value r (Mixed RequestWeight corners i)). split.
  - exists (r RequestWeight). repeat split; [easy|rewrite <- real_1; apply T|intros; apply value_Mixed].
  - intros i E%H%holds_Equal. now rewrite value_moved in E.
Qed.

(* Nearest setpoints *)

Lemma value_Gain z b a :
  value r (Gain P z b a) = dot P (slope P (minus (r z) (r Setpoint)))
    (minus (vector_of Q2R b) (vector_of Q2R a)).
Proof.
  unfold Gain. rewrite value_Sum, slope_symmetric. apply sum_ext; intros. cbn [value]. now rewrite real_slope.
Qed.

Lemma holds_Supports corners z :
  holds r (Supports P corners z) <-> supports P corners (r SetpointWeight) (r z) (r Setpoint).
Proof.
  apply for_iff; intros. cbn [holds value]. rewrite real_0. apply or_iff_compat_l, for_iff; intros.
  now rewrite value_Gain.
Qed.

Lemma ends_spec corners l u : ends corners = Some (l, u) -> d = 1%nat ->
  Q2R l <= Q2R u /\ forall v, in_hull Q2R P corners v <-> Q2R l <= v 0%nat <= Q2R u.
Proof.
  destruct corners as [|a [|b []]]; try easy; simpl.
  - intros [= <- <-] E. split; [lra|]. intros v. rewrite in_one_point, E, real_coordinate.
    split; [intros H; rewrite H by lia; lra|intros ? [] ?; [lra|lia]].
  - destruct (Qle_bool _ _) eqn:L; [apply real_le in L|easy]. intros [= <- <-] E. split; [easy|].
    rewrite !real_coordinate in *. intros. now apply in_interval.
Qed.

Definition beats (z : block) (others : vector -> Prop) :=
  forall p, others p -> distance (r z) (r Setpoint) <= distance (r z) p.

Lemma ClearOf_spec inner corners z :
  (exists f, ClearOf inner P corners z = Provided inner false f) \/
  (holds r (ClearOf inner P corners z) <-> beats z (in_hull Q2R P corners)).
Proof.
  unfold ClearOf. destruct (ends corners) as [[l u]|] eqn:E; [|left; eauto].
  destruct (on_line P) eqn:L; [right|left; eauto].
  apply on_line_spec in L. destruct (ends_spec _ _ _ E (proj1 L)) as [Hlu I].
  etransitivity; [|etransitivity;
    [symmetry; apply (no_farther_than_interval (r z 0%nat) (r Setpoint 0%nat) _ _ Hlu)|]].
  - simpl. lra.
  - split; intros H p Hp.
    + now apply no_farther_on_line, H, I.
    + now apply (no_farther_on_line P (r z) (r Setpoint) (fun _ => p) L), H, I.
Qed.

Lemma points_spec z a b : in_hull Q2R P [a] (r Setpoint) ->
  holds r (Le (Gain P z b a) (q_distance P b a)) <-> beats z (in_hull Q2R P [b]).
Proof.
  rewrite in_one_point. intros Hy. cbn [holds value]. rewrite value_Gain, real_distance. split.
  - intros H p. rewrite in_one_point. intros Hp. now apply (no_farther_than_point P _ _ _ _ _ Hy Hp).
  - intros H. apply (no_farther_than_point P _ _ (vector_of Q2R b) _ _ Hy); [easy|].
    now apply H, in_one_point.
Qed.

Lemma NoFarther_cases inner parts z k j :
  let f := NoFarther inner P (Union parts) z k j in
  (exists a b, nth k parts [] = [a] /\ nth j parts [] = [b] /\ f = Le (Gain P z b a) (q_distance P b a)) \/
  (j = k /\ f = Supports P (nth k parts []) z) \/ f = ClearOf inner P (nth j parts []) z.
Proof.
  cbn [NoFarther]. destruct (Nat.eqb_spec j k), (nth k parts []) as [|a []], (nth j parts []) as [|b []];
    eauto 7.
Qed.

Lemma real_greatest powers : for k < (length powers), vector_of Q2R powers k <= Q2R (greatest powers).
Proof.
  induction powers as [|a powers IH]; [easy|]. unfold vector_of in *. simpl.
  destruct (Qle_bool _ _) eqn:E; [apply real_le in E|apply real_lt in E]; intros [|k] ?;
    try specialize (IH k ltac:(lia)); lra.
Qed.

Lemma NoFarther_inner S z k j : semidefinite P ->
  holds r (Offers true P S k) -> holds r (NoFarther true P S z k j) -> beats z (offers S (r Conditions) j).
Proof.
  intros Hd O. destruct S as [parts|powers|p_max t].
  - apply holds_InHull_1 in O. change (offers (Union parts) _ j) with (in_hull Q2R P (nth j parts [])).
    destruct (NoFarther_cases true parts z k j) as [(a & b & A & B & ->)|[[-> ->]| ->]].
    + unfold point in *. rewrite A in O. rewrite B. apply points_spec. now exists (r SetpointWeight).
    + intros H%holds_Supports p [u Hp]. exact (supports_nearest P _ _ _ _ _ _ _ Hd O H Hp).
    + destruct (ClearOf_spec true (nth j parts []) z) as [[f ->]|E]; [now intros []%provided_inner|apply E].
  - destruct (Heats_inner _ _ _ _ (fun on => on = 0 \/ on = 1) _ switches_spec O) as [Hon Y].
    intros [[L Hp]%are_heaters_spec H]%provided_inner p (_ & other & Ho & E).
    apply no_farther_on_line; [easy|]. rewrite E, Y.
    destruct H as [H|H];
      [apply (end_is_nearest powers Hp (r Conditions) _ _ 0)|apply
      (end_is_nearest powers Hp (r Conditions) _ _ 1)];
      auto; (intros i [?%holds_Locked|[W B]]%H; [now left|right]); spell; rewrite real_coordinate, Y,
        Q2R_minus, Q2R_mult in B; lra.
  - apply provided_inner in O as [[E T]%is_triangle_spec [_ O%holds_InHull]].
    intros [_ H%holds_Supports]%provided_inner p (_ & ? & _ & ?).
    destruct (proj2 (in_triangle P t (r Conditions 0%nat) p E T)) as [u Hp]; [easy|].
    exact (supports_nearest P _ _ _ _ _ _ _ Hd O H Hp).
Qed.

Lemma NoFarther_outer S c z k j : r Conditions = summary S c -> offers S c k (r Setpoint) ->
  holds r (Offers false P S k) -> (j < parts_of S)%nat -> beats z (offers S c j) ->
    holds r (NoFarther false P S z k j).
Proof.
  intros C Y O Hj H. destruct S as [parts|powers|p_max t]; simpl in Hj.
  - apply holds_InHull_1 in O. change (offers (Union parts) c ?i) with (in_hull Q2R P (nth i parts [])) in *.
    destruct (NoFarther_cases false parts z k j) as [(a & b & A & B & ->)|[[-> ->]| ->]].
    + unfold point in *. rewrite A in Y. rewrite B in H. now apply points_spec.
    + apply holds_Supports, (nearest_supports P _ _ _ _ _ O). intros u p ?. apply H. now exists u.
    + destruct (ClearOf_spec false (nth j parts []) z) as [[f ->]| ->]; [now apply provided_outer|easy].
  - apply provided_outer. intros [L Hp]%are_heaters_spec. destruct Y as (_ & on & Hon & Y).
    fold (drawn powers on) in Y.
    destruct (large_error_at_end powers Hp c (r z 0%nat) on _ (real_greatest powers) Hon).
    + intros other ?. rewrite <- Y.
      apply (no_farther_on_line P (r z) (r Setpoint) (fun _ => drawn powers other) L), H.
      split; [lia|now exists other].
    + spell. rewrite C. simpl summary. lra.
  - apply provided_outer. intros K. unfold Offers, InTriangle in O. rewrite K in O.
    destruct O as [B O%holds_InHull].
    apply is_triangle_spec in K as [E T]. apply holds_Supports, (nearest_supports P _ _ _ _ _ O).
    intros u p Hp. apply H.
    destruct (proj1 (in_triangle P t (r Conditions 0%nat) p E T)); [now exists u|]. spell. rewrite C in *.
    split; [lia|easy].
Qed.
End Values.

(* A real request or setpoint has weights with which its outer formula holds. *)

Lemma InTriangle_outer p_max t c x : spans Q2R P (PV p_max t) c x ->
  exists u, forall r C w v, r C = c -> r w = u -> r v = x -> holds r (InTriangle false P p_max t C w v).
Proof.
  intros (? & ? & ?). unfold InTriangle. destruct (is_triangle P t) eqn:K; [|now exists x].
  apply is_triangle_spec in K as [E T]. destruct (proj2 (in_triangle P t (c 0%nat) x E T)) as [u Hu]; [easy|].
  exists u. intros r C w v <- <- <-. split; [easy|now apply holds_InHull].
Qed.

Lemma Offers_outer S c k y : offers S c k y ->
  exists w, forall r, r Conditions = summary S c -> r SetpointWeight = w -> r Setpoint = y ->
    holds r (Offers false P S k).
Proof.
  destruct S.
  - intros [w H]. exists w. intros r _ <- <-. now apply holds_InHull_1.
  - intros [_ H]. exists y. intros r C _ <-. eapply Heats_outer; [|exact H|exact C]. simpl. intros; lra.
  - intros [_ [w H]%InTriangle_outer]. exists w. intros. now apply H.
Qed.

Lemma MayRequest_outer D c x : may_request Q2R P D c x ->
  exists w, forall r, r Conditions = summary (setpoints D) c -> r RequestWeight = w -> r Request = x ->
    holds r (MayRequest false P D Conditions).
Proof.
  intros [G H]. unfold MayRequest.
  destruct (requests D) as [|corners headroom]; [destruct (setpoints D)|]; cycle 3.
  - destruct H as (p & (w & W & T & Hp) & H). exists w. intros r _ <- <-. split; [now apply holds_OnGrid|].
    split.
    + apply holds_Weights. cbn [value]. now rewrite real_1.
    + intros i Hi. apply holds_Equal. rewrite value_moved, value_Mixed. simpl. now rewrite H, Hp.
  - destruct H as [w H]. exists w. intros r _ <- <-. split; [now apply holds_OnGrid|now apply holds_InHull_1].
  - exists x. intros r C _ <-. split; [now apply holds_OnGrid|]. eapply Heats_outer; [|exact H|exact C]. easy.
  - apply InTriangle_outer in H as [w H]. exists w. intros r ? ? <-.
    split; [now apply holds_OnGrid|now apply H].
Qed.

Lemma offers_part S c k y : offers S c k y -> (k < parts_of S)%nat.
Proof.
  destruct S; simpl; [|lia ..]. intros H. destruct (le_lt_dec (length parts) k); [|easy].
  rewrite nth_overflow in H by easy. now apply in_no_point in H.
Qed.

Lemma part_set s k : (k < parts_of (setpoints (device_of P s)))%nat -> (s < length (sets P))%nat.
Proof. unfold device_of. destruct (le_lt_dec (length (sets P)) s); [now rewrite nth_overflow|easy]. Qed.
End Meaning.
