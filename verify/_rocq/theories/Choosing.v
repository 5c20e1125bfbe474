(* The formulas for `choice`, `dwell` and `transitions` say what `Loop` does. *)

Require Import QArith Qreals Lia Lra Rbase Bool List.
From Driftproof Require Import Loop Formulas Geometry Encoding Meaning.
Import ListNotations.
Open Scope R_scope.

Section Choosing.
Variables (P : @problem Q) (r : values) (before : state).
Hypothesis described : describes (r Before) before.
Notation offers := (offers Q2R P).

Definition last_in (s : nat) : option nat := if Nat.eqb (set before) s then part before else None.

Lemma holds_Count t n m : value r t = INR m -> holds r (Equal t (Count n)) <-> m = n.
Proof. intros E. rewrite holds_Equal, value_Count, E. split; [apply INR_eq|now intros ->]. Qed.

Lemma has_part m v : describes v m -> 0 <= v 1%nat <-> part m <> None.
Proof. intros (_ & -> & _). destruct (part m); [split; [easy|intros; apply pos_INR]|split; [lra|easy]]. Qed.

Lemma holds_Was s k : holds r (Was s k) <-> set before = s /\ part before = Some k.
Proof.
  destruct described as (S & K & _). unfold Was. cbn [holds]. rewrite (holds_Count (SetOf Before) _ _ S).
  apply and_iff_compat_l. destruct (part before) as [l|].
  - rewrite (holds_Count (PartOf Before) _ _ K). split; congruence.
  - rewrite holds_Equal, value_Count. simpl. pose proof (pos_INR k). split; [lra|easy].
Qed.

Lemma holds_Was_last s k : holds r (Was s k) <-> last_in s = Some k.
Proof. rewrite holds_Was. unfold last_in. destruct (Nat.eqb_spec (set before) s); easy. Qed.

Lemma holds_IsHeld s : holds r (IsHeld s) <-> last_in s <> None /\ (0 < held before)%Z.
Proof.
  pose proof described as (S & _ & H). unfold IsHeld, last_in. cbn [holds].
  rewrite (holds_Count (SetOf Before) _ _ S).
  cbn [value]. rewrite real_0, H, (has_part _ _ described).
  pose proof (IZR_lt 0 (held before)). pose proof (lt_IZR 0 (held before)).
  destruct (Nat.eqb_spec (set before) s); tauto.
Qed.

Lemma holds_Follows now : describes (r After) now -> holds r (Follows P) <-> follows P before now.
Proof.
  intros (N & _). pose proof described as (S & K & _). unfold Follows, follows. rewrite holds_If, holds_Equal.
  cbn [holds value]. rewrite real_0, K, N, S. destruct (part before) as [k|].
  - pose proof (Rle_not_lt _ _ (pos_INR k)).
    destruct (transitions P) as [pairs|]; [|rewrite holds_Truth; tauto].
    rewrite holds_Among. split.
    + intros [[]|(_ & [a b] & I & A & B)]; [easy|].
      apply (holds_Count (SetOf Before) _ _ S) in A. apply (holds_Count (SetOf After) _ _ N) in B. now subst.
    + intros I. right. split; [easy|]. eexists. split; [exact I|].
      split; [now apply (holds_Count (SetOf Before) _ _ S)|now apply (holds_Count (SetOf After) _ _ N)].
  - split; [intros [[_ ?%INR_eq]|[]]; [easy|lra]|intros ->; left; lra].
Qed.

(* Rules of choice *)

Lemma ByOrder_spec inner S c k j higher lower (H L : R -> R -> Prop) : offers S c k (r Setpoint) ->
  (forall y p, holds r (higher y p) <-> H (Q2R y) (Q2R p)) ->
    (forall y p, holds r (lower y p) <-> L (Q2R y) (Q2R p)) ->
  let f := ByOrder inner P S k j higher lower in let y := r Setpoint 0%nat in
  (exists g, f = Provided inner false g) \/
  (holds r f <-> forall p, offers S c j p -> (y < p 0%nat -> H y (p 0%nat)) /\
    (p 0%nat < y -> L y (p 0%nat))).
Proof.
  intros Y Hh Hl. destruct S as [parts| |]; cbn [ByOrder Loop.offers] in *; eauto. unfold point in *.
  destruct (nth k parts []) as [|a []], (nth j parts []) as [|b []]; eauto.
  destruct (Nat.eqb_spec (dimension P) 1) as [E|]; [right|eauto]. cbn [Provided].
  rewrite in_one_point in Y. rewrite Y, <- real_coordinate by lia. set (y := axis a 0). set (p := axis b 0).
  transitivity ((Q2R y < Q2R p -> H (Q2R y) (Q2R p)) /\ (Q2R p < Q2R y -> L (Q2R y) (Q2R p))).
  - pose proof (Rlt_asym (Q2R y) (Q2R p)) as A. rewrite <- !real_less in *.
    destruct (less y p), (less p y); rewrite ?Hh, ?Hl, ?holds_Truth; intuition easy.
  - unfold p. rewrite real_coordinate.
    split; [intros ? v V; rewrite in_one_point in V; now rewrite V by lia|].
    intros G. now apply G, in_one_point.
Qed.

Lemma holds_Thresholds inner D c s k t h : choice D = Thresholds t h ->
  holds r (Picks inner P D s k) <-> picks Q2R P D c (last_in s) (r Seen) k (r Setpoint).
Proof.
  unfold Picks, picks. intros ->. apply for_iff. intros j _.
  assert (M : forall other f (F : R -> Prop), (forall q, holds r (f q) <-> F (Q2R q)) ->
    holds r (if Qeq_bool h 0 then f 0%Q else If (Was s k) (f (- h)%Q) (If (Was s other) (f h) (f 0%Q))) <->
    F match last_in s with Some l => if Nat.eqb l k then - Q2R h else if Nat.eqb l other then Q2R h
      else 0 | None => 0 end).
  { intros other f F HF. destruct (Qeq_bool h 0) eqn:E.
    - apply real_eq in E. rewrite HF, E, real_0, Ropp_0.
      now destruct (last_in s) as [l|]; [destruct (Nat.eqb l k), (Nat.eqb l other)|].
    - rewrite !holds_If, !holds_Was_last, !HF, Q2R_opp, real_0.
      destruct (last_in s) as [l|]; [destruct (Nat.eqb_spec l k), (Nat.eqb_spec l other); subst|];
        clear HF described; intuition congruence. }
  destruct (Nat.ltb j k).
  - apply (M j (fun m => Le (axis t j + m)%Q (Var Seen 0)) (fun m => vector_of Q2R t j + m <= r Seen 0%nat)).
    intros. simpl. now rewrite Q2R_plus, real_coordinate.
  - apply (M (S j) (fun m => Le (Var Seen 0) (axis t j - m)%Q) (fun m =>
      r Seen 0%nat <= vector_of Q2R t j - m)).
    intros. simpl. now rewrite Q2R_minus, real_coordinate.
Qed.

Notation v := (r Seen 0%nat).
Definition floor_spec inner S c k j Y :=
  ByOrder_spec inner S c k j (fun _ p => Lt (Var Seen 0) p) (fun y _ => Le y (Var Seen 0)) (fun _ p =>
    v < p) (fun y _ => y <= v)
    Y (fun _ _ => iff_refl _) (fun _ _ => iff_refl _).
Definition ceiling_spec inner S c k j Y :=
  ByOrder_spec inner S c k j (fun y _ => Le (Var Seen 0) y) (fun _ p => Lt p (Var Seen 0)) (fun y _ =>
    v <= y) (fun _ p => p < v)
    Y (fun _ _ => iff_refl _) (fun _ _ => iff_refl _).

Lemma Picks_inner D s k : semidefinite P -> (k < parts_of (setpoints D))%nat ->
  holds r (Offers true P (setpoints D) k) ->
  holds r (Picks true P D s k) -> picks Q2R P D (r Conditions) (last_in s) (r Seen) k (r Setpoint).
Proof.
  intros Hd Hk O. pose proof (Offers_inner _ _ _ _ Hk O) as Y.
  destruct (choice D) eqn:C; [| | |apply (holds_Thresholds _ _ _ _ _ _ _ C)];
    unfold Picks, picks; rewrite C; intros H j p Hp; specialize (H j (offers_part _ _ _ _ _ Hp));
      cbv beta in H.
  - exact (NoFarther_inner _ _ _ _ _ _ Hd O H p Hp).
  - destruct (floor_spec true _ _ _ j Y) as [[g E]|E]; rewrite E in
      H; [now apply provided_inner in H|now apply H].
  - destruct (ceiling_spec true _ _ _ j Y) as [[g E]|E]; rewrite E in
      H; [now apply provided_inner in H|now apply and_comm, H].
Qed.

Lemma Picks_outer D c s k : r Conditions = summary (setpoints D) c -> offers (setpoints D) c k (r Setpoint) ->
  holds r (Offers false P (setpoints D) k) -> picks Q2R P D c (last_in s) (r Seen) k (r Setpoint) ->
    holds r (Picks false P D s k).
Proof.
  intros Hc Y O. destruct (choice D) eqn:C; [| | |apply (holds_Thresholds _ _ _ _ _ _ _ C)];
    unfold Picks, picks; rewrite C; intros H j Hj.
  - exact (NoFarther_outer _ _ _ _ _ _ _ Hc Y O Hj (H j)).
  - destruct (floor_spec false _ _ _ j Y) as [[g ->]| ->]; [now apply provided_outer|apply H].
  - destruct (ceiling_spec false _ _ _ j Y) as [[g ->]| ->];
      [now apply provided_outer|intros; eapply and_comm, H; eauto].
Qed.

(* Holds *)

Definition stays (s k : nat) :=
  exists l, part before = Some l /\ corners_of Q2R P (set before) l = corners_of Q2R P s k.

Lemma real_corners s k : corners_of Q2R P s k = map (map Q2R) (q_corners P s k).
Proof. unfold corners_of, q_corners. now destruct (setpoints _). Qed.

Lemma holds_twins s k : Nat.ltb 0 (length (q_corners P s k)) = true ->
  holds r (Among (twins P s k) (fun '(t, l) => Was t l)) <-> stays s k.
Proof.
  intros N%Nat.ltb_lt. rewrite holds_Among. unfold twins, stays.
  pose proof (same_spec _ _ (same_spec _ _ real_eq)) as Same. split.
  - intros (? & (t & _ & (l & <- & [_ E%Same]%filter_In)%in_map_iff)%in_flat_map & [<- ?]%holds_Was).
    exists l. now rewrite !real_corners.
  - intros (l & L & E). rewrite !real_corners in E. exists (set before, l). split; [|now apply holds_Was].
    assert (l < parts_of (setpoints (device_of P (set before))))%nat as Hl.
    { apply (f_equal (@length _)) in E. rewrite !map_length in E. rewrite <- E in N. unfold q_corners in N.
      destruct (setpoints (device_of P (set before))); try easy. simpl.
      destruct (le_lt_dec (length parts) l); [now rewrite nth_overflow in N|easy]. }
    pose proof (part_set _ _ _ Hl). apply in_flat_map. exists (set before). split; [apply in_seq; lia|].
    apply in_map, filter_In. split; [apply in_seq; lia|now apply Same].
Qed.

Lemma Dwells_spec inner s k n : r After 2%nat = IZR n ->
  (exists g, Dwells inner P s k = Provided inner false g) \/
  (holds r (Dwells inner P s k) <-> stays s k /\ n = 0%Z \/ ~ stays s k /\
    n = (nth k (dwell (device_of P s)) 1 - 1)%Z).
Proof.
  intros E. assert (Is : forall m, holds r (Equal (HeldOf After) (inject_Z m)) <-> n = m).
  { intros. rewrite holds_Equal. cbn [value]. rewrite real_Z, E. split; [apply eq_IZR|now intros ->]. }
  unfold Dwells. destruct (Z.eqb_spec (nth k (dwell (device_of P s)) 1 - 1)%Z 0) as [->|_].
  - right. rewrite (Is 0%Z). enough (stays s k \/ ~ stays s k) by tauto. unfold stays.
    destruct (part before) as [l|]; [|right; now intros (? & ? & _)].
    destruct (list_eq_dec (list_eq_dec Req_EM_T) (corners_of Q2R P (set before) l) (corners_of Q2R P s k));
      [eauto|].
    right. now intros (? & [= <-] & ?).
  - destruct (Nat.ltb _ _) eqn:N; [right|eauto]. cbn [Provided].
    now rewrite holds_If, (holds_twins _ _ N), (Is 0%Z), Is.
Qed.

Lemma holds_countdown n : r After 2%nat = IZR n ->
  holds r (Equal (HeldOf After) (Minus (HeldOf Before) 1%Q)) <-> n = (held before - 1)%Z.
Proof.
  destruct described as (_ & _ & H). intros E. rewrite holds_Equal. cbn [value].
  rewrite real_1, E, H, <- minus_IZR.
  split; [apply eq_IZR|now intros ->].
Qed.

Lemma Chooses_inner z now k : semidefinite P -> describes (r After) now -> part now = Some k ->
  conditions now = r Conditions -> setpoint now = r Setpoint ->
    (k < parts_of (setpoints (device_of P (set now))))%nat ->
  holds r (Chooses true P z (set now) k) -> chooses Q2R P before (r z) now.
Proof.
  intros Hd (_ & _ & N) K C Y Hk [O H%holds_If]. exists k. rewrite C, Y. fold (last_in (set now)).
  split; [easy|]. split; [now apply Offers_inner|]. rewrite holds_IsHeld in H.
  destruct H as [(? & ?%holds_Was_last & ?%(holds_countdown _ N) & F)|(? & (?%holds_Disturbs & F) & W)];
    [left|right].
  - repeat (split; [easy|]). exact (NoFarther_inner _ _ _ _ _ _ Hd O F).
  - split; [easy|]. split; [exists (r Seen); auto using Picks_inner|].
    destruct (Dwells_spec true (set now) k _ N) as [[g E]|E]; rewrite E in
      W; [now apply provided_inner in W|exact W].
Qed.
End Choosing.

Lemma Chooses_outer P before z now : chooses Q2R P before z now ->
  let S := setpoints (device_of P (set now)) in
  exists k seen w, part now = Some k /\ (k < parts_of S)%nat /\
    forall r Z, describes (r Before) before -> describes (r After) now -> r Z = z -> r Seen = seen ->
      r SetpointWeight = w ->
      r Conditions = summary S (conditions now) -> r Setpoint = setpoint now ->
        holds r (Chooses false P Z (set now) k).
Proof.
  intros (k & K & Y & H) S. fold (last_in before (set now)) in H. pose proof (offers_part _ _ _ _ _ Y) as Hk.
  destruct (Offers_outer _ _ _ _ _ Y) as [w O].
  destruct H as [(Hh & L & N & F)|(Hh & (seen & V & F) & W)]; [exists k, z, w|exists k, seen, w];
    do 2 (split; [easy|]);
    intros r Z B (_ & _ & A) <- Es Ew C Ey; specialize (O r C Ew Ey); rewrite <- Ey in *; (split; [easy|]);
    apply holds_If; rewrite (holds_IsHeld _ _ B); [left|right]; (split; [easy|]).
  - split; [now apply (holds_Was_last _ _ B)|]. split; [now apply (holds_countdown _ _ B _ A)|].
    exact (NoFarther_outer _ _ _ _ _ _ _ C Y O Hk F).
  - rewrite <- Es in *.
    split; [split; [now apply holds_Disturbs|exact (Picks_outer _ _ _ B _ _ _ _ C Y O F)]|].
    destruct (Dwells_spec P r before B false (set now) k _ A) as [[g ->]| ->];
      [now apply provided_outer|exact W].
Qed.
