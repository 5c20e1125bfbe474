(* Checks a run of the one-tap loop that stands for an image. Each step comes with a resting one, which leads
   from its error to the same error. Any mean of the two is a step, and so they fill a band. *)

Require Import QArith Qreals Lia Lra Rbase Bool List.
From Driftproof Require Import Loop Formulas Geometry Encoding Meaning Runs Bands.
Import FunctionalExtensionality ListNotations.

Section Levels.
Variable P : @problem Q.
Notation zero := (fun _ : nat => 0%R).
Notation real_of := (vector_of Q2R).

Definition lag : Z := fold_right (fun '(_, across, _) most => Z.max most (1 - across)) 0%Z (kernel P).
Definition reach : Z :=
  fold_right (fun '(down, across, _) most => Z.max most (Z.max down (lag * down + across))) 1%Z (kernel P).

(* Lists of points that remember nothing, under a kernel that rounds nothing. *)
Definition has_levels : bool :=
  match prediction P, transitions P, rounding P, noise P, kernel P with
  | Perfect, None, None, [], _ :: _ =>
      forallb (fun D => match setpoints D, dwell D, choice D with
                        | Union parts, [], Nearest => forallb (fun part => Nat.eqb (length part) 1) parts
                        | _, _, _ => false end) (sets P) &&
      ((0 <=? lag) && (1 <=? reach) && forallb (fun '(down, across, w) =>
        less 0 w && ((0 <=? down) && (down <=? reach) && (1 <=? lag * down + across) &&
          (lag * down + across <=? reach))) (kernel P))%Z
  | _, _, _, _, _ => false
  end.

Definition receiving (e : list Q) (g : given) : table :=
  after P (fun b => match b with Error => e | _ => [0; 0; 0]%Q end) g.
Definition PixelOf (g : given) : formula := Step P 0 (given_set g) (given_part g).

Definition at_all (tables : list table) (atom : formula) : bool :=
  forallb (fun T => match atom with Whole a => Qeq_bool (q_value T a) 0 | _ => at_point T atom end) tables.

(* The errors of the first pass of a block, and of the last. *)
Fixpoint rise (steps : list (given * given)) (early late : list Q) : option (list Q * list Q) :=
  match steps with
  | [] => Some (early, late)
  | (g, resting) :: steps =>
      let T := receiving early g in let U := receiving late g in
      let T' := receiving (T Error) resting in let U' := receiving (U Error) resting in
      if alike (T' Error) (T Error) && alike (U' Error) (U Error) &&
        passes (at_all [T; U; T'; U']) (PixelOf g)
      then rise steps (T Error) (U Error) else None
  end.

(* A block is taken n + 1 times, and its last pass begins at `late`. *)
Fixpoint climb (blocks : list (N * list Q * list (given * given))) (early : list Q) : option (list Q) :=
  match blocks with
  | [] => Some early
  | (n, late, steps) :: blocks =>
      match rise steps early late with
      | Some (e, e') => let n := inject_Z (Z.of_N n) in
          if lies_on n (fun _ => early) (fun _ => e) (fun _ => late) &&
            lies_on (n + 1) (fun _ => early) (fun _ => e) (fun _ => e')
          then climb blocks e' else None
      | None => None
      end
  end.

Definition levels_break to squares blocks (last : given) : bool :=
  match climb blocks [] with
  | Some e =>
      has_levels && is_semidefinite P squares &&
      can_begin P (fun b => match b with After => [0; -1; 0] | Error => [] | _ => [1] end)%Q &&
      negb (all_below (length e) (fun i => Qeq_bool (axis e i) 0)) &&
      passes (at_point (receiving e last)) (PixelOf last) && breaks P to (receiving e last)
  | None => false
  end.

(* Soundness *)

Open Scope R_scope.
Definition between (s : R) (u v : vector) : vector := fun i => u i + s * (v i - u i).
Inductive is_mean (tables : list table) : values -> Prop :=
  | one_table T : In T tables -> is_mean tables (real T)
  | two_means s r r' : 0 <= s <= 1 -> is_mean tables r -> is_mean tables r' ->
    is_mean tables (fun b => between s (r b) (r' b)).

Lemma between_same s v : between s v v = v.
Proof. extensionality i. unfold between. ring. Qed.

Lemma at_all_sound tables r atom : is_mean tables r -> at_all tables atom = true -> holds r atom.
Proof.
  unfold at_all. rewrite forallb_forall. intros M H.
  enough (match atom with Whole a => value r a = 0 | Le _ _ | Lt _ _ => holds r atom | _ => False end)
    by (destruct atom; try easy; now exists 0%Z).
  induction M as [T I%H|s r r' S _ A _ B].
  - destruct atom; try discriminate; [now apply at_point_sound ..|]. apply real_eq in I.
    now rewrite real_value, real_0 in I.
  - assert (V : forall t,
      value (fun b => between s (r b) (r' b)) t = value r t + s * (value r' t - value r t))
      by (induction t; simpl; rewrite ?IHt, ?IHt1, ?IHt2; unfold between; ring).
    clear H. destruct atom; try easy; simpl in
      *; rewrite !V; clear V; [nra|destruct (Rle_or_lt s (1 / 2)); nra|rewrite A, B; ring].
Qed.

Section Sound.
Hypotheses (Has : has_levels = true) (Hd : semidefinite P).

Lemma plain : prediction P = Perfect /\ transitions P = None /\ rounding P = None /\ noise P = [] /\
  weights P = map snd (kernel P).
Proof.
  unfold has_levels, weights in *.
  destruct (prediction P), (transitions P), (rounding P), (noise P), (kernel P); easy.
Qed.

Lemma plain_sets s : (s < length (sets P))%nat -> let D := device_of P s in
  dwell D = [] /\ choice D = Nearest /\ exists parts, setpoints D = Union parts /\ forall part,
    In part parts -> exists p, part = [p].
Proof.
  intros S D. unfold has_levels in Has.
  destruct (prediction P), (transitions P), (rounding P), (noise P), (kernel P); try discriminate.
  apply andb_prop in Has as [H _]. rewrite forallb_forall in H. specialize (H D (nth_In _ _ S)).
  destruct (setpoints D), (dwell D), (choice D); try discriminate. repeat split. exists parts. split; [easy|].
  rewrite forallb_forall in H. intros [|? []] ?%H; try discriminate. eauto.
Qed.

Lemma plain_taps : (0 <= lag /\ 1 <= reach)%Z /\ forall down across w, In (down, across, w) (kernel P) ->
  0 < Q2R w /\ (0 <= down <= reach /\ 1 <= lag * down + across <= reach)%Z.
Proof.
  unfold has_levels in Has.
  destruct (prediction P), (transitions P), (rounding P), (noise P), (kernel P); try discriminate.
  rewrite !andb_true_iff, !forallb_forall, !Z.leb_le in Has. split; [easy|].
  intros down across w H%(proj2 (proj2 Has)).
  now rewrite !andb_true_iff, real_less, real_0, !Z.leb_le in H.
Qed.

Lemma nearest_is_pixel errors s c k x y z e : let D := device_of P s in
  may_request Q2R P D c x -> forms Q2R P errors x z -> offers Q2R P (setpoints D) c k y ->
  (forall j p, offers Q2R P (setpoints D) c j p -> distance Q2R P z y <= distance Q2R P z p) ->
  (for i < (dimension P), e i = z i - y i) -> pixel P errors e.
Proof.
  intros D X Z Y N E. pose proof (part_set _ _ _ (offers_part _ _ _ _ _ Y)) as S.
  destruct (plain_sets s S) as (Dw & Ch & _).
  destruct plain as (Pr & _ & _ & No & _). exists (Build_state s c (Some k) 0 x y e). do 4 (split; [easy|]).
  intros before H F.
  split; [easy|]. rewrite Pr. split; [easy|]. exists z. split; [easy|]. split; [|easy]. exists k.
  do 2 (split; [easy|]). right.
  cbn [set held conditions setpoint]. unfold picks, disturbs. rewrite Dw, Ch, No, H. split; [easy|]. split.
  - exists z. split; [now intros []|exact N].
  - replace (nth k [] 1 - 1)%Z with 0%Z by now destruct k.
    destruct (part before) as [l|]; [|right; split; [now intros (? & ? & _)|easy]].
    destruct (list_eq_dec (list_eq_dec Req_EM_T) (corners_of Q2R P (set before) l) (corners_of Q2R P s k));
      [eauto|].
    right. split; [now intros (? & [= <-] & ?)|easy].
Qed.

Definition takes (errors : nat -> vector) (e : vector) :=
  exists before now, held before = 0%Z /\ error now = e /\ step Q2R P before errors now.

Lemma Pixel_takes r g : r Before = real_of [0; 0; 0]%Q -> holds r (PixelOf g) ->
  takes (fun t => r (Tap t)) (r Error).
Proof.
  intros B H. pose (before := Build_state 0 (r Earlier) (Some 0%nat) 0 zero zero zero).
  destruct (Step_sound P r before _ _ _ Hd ltac:(rewrite B; repeat split; apply real_0) eq_refl H)
    as (now & ? & (_ & _ & ?) & _).
  now exists before, now.
Qed.

Lemma takes_pixel errors others e :
  takes errors e -> (forall i, carried Q2R P others i = carried Q2R P errors i) -> pixel P others e.
Proof.
  intros (before & now & H & <- & _ & X & z & Z & (k & K & Y & C) & E) Same.
  destruct plain as (Pr & _ & _ & No & _).
  unfold allows in X. rewrite Pr, K in X. destruct C as [[[_ ?] _]|(_ & (v & V & N) & _)]; [lia|].
  destruct (plain_sets _ (part_set _ _ _ (offers_part _ _ _ _ _ Y))) as (_ & Ch & _).
  unfold picks, disturbs in *. rewrite Ch in N. rewrite No in V.
  assert (Is : for i < (dimension P), v i = z i) by (intros [] ?%V; easy).
  apply (nearest_is_pixel _ _ _ _ _ _ v _ X) with (2 := Y); [|easy|]; intros i Hi; rewrite Is, ?Same; auto.
Qed.

Lemma least {A} (f : A -> R) (items : list A) : items <> [] -> exists a, In a items /\ forall b, In b items ->
  f a <= f b.
Proof.
  induction items as [|a [|a' items] IH]; intros H; [easy|exists a; split; [now left|intros b [<-|[]]; lra]|].
  destruct IH as (best & I & L); [easy|].
  destruct (Rle_or_lt (f a) (f best)); [exists a|exists best]; (split; [simpl; tauto|]);
    intros b [<-|?%L]; lra.
Qed.

Lemma never_stuck some e : takes some e -> forall errors, exists e, pixel P errors e.
Proof.
  intros (before & now & _ & _ & _ & X & _ & _ & (k & K & Y & _) & _) errors. unfold allows in X.
  rewrite (proj1 plain), K in X.
  apply offers_part in Y. destruct (plain_sets _ (part_set _ _ _ Y)) as (_ & _ & parts & S & Points).
  rewrite S in Y.
  pose (z i := clamp Q2R (clamp_input P) i (clamp Q2R (clamp_error P) i (carried Q2R P errors i) + request
    now i)).
  destruct (least (fun part => distance Q2R P z (real_of (hd [] part))) parts) as (best & I & L);
    [now intros ->|].
  destruct (Points _ I) as [y ->]. apply (In_nth _ _ []) in I as (j & _ & J). exists (minus z (real_of y)).
  apply (nearest_is_pixel _ _ _ j _ (real_of y) z _ X); rewrite ?S; cbn [offers]; unfold point in
    *; [easy|rewrite J; now apply in_one_point| |easy].
  intros l p H. destruct (nth_in_or_default l parts []) as [I|E];
    [|rewrite E in H; now apply in_no_point in H].
  pose proof (L _ I) as Nearer. destruct (Points _ I) as [b E]. rewrite E in H, Nearer.
  rewrite in_one_point in H.
  eapply Rle_trans; [exact Nearer|]. right. do 2 (apply sum_ext; intros). now rewrite !H.
Qed.

(* What comes in from two bands is what one point between their errors would bring. *)
Lemma mixed earlier e errors : (for t < (length (kernel P)), errors t = earlier \/ errors t = e) ->
  exists s, 0 <= s <= 1 /\ forall i, carried Q2R P errors i = carried Q2R P (fun _ => between s earlier e) i.
Proof.
  destruct plain as (_ & _ & Ro & _ & W). unfold carried. rewrite Ro, W, map_length. set (w := real_of _).
  intros H.
  assert (Positive : for t < (length (kernel P)), 0 < w t).
  { intros t T. unfold w. rewrite real_axis, (map_nth snd _ (0, 0, 0%Q)%Z).
    apply (nth_In _ (0, 0, 0%Q)%Z) in T.
    destruct (nth t _ _) as [[]]. now apply plain_taps in T. }
  assert (exists m, 0 <= m <= sum (length (kernel P)) w /\ forall i,
    sum (length (kernel P)) (fun t =>
      w t * errors t i) = sum (length (kernel P)) w * earlier i + m * (e i - earlier i)) as (m & M & E).
  { clearbody w. clear - H Positive.
    induction (length (kernel P)) as [|n IH]; [exists 0; simpl; split; intros; lra|].
    destruct IH as (m & M & E); auto. specialize (Positive n (le_n _)).
    destruct (H n (le_n _)) as [Is|Is]; [exists m|exists (m + w n)]; simpl;
      (split; [lra|intros; rewrite E, Is; ring]). }
  set (total := sum _ w) in *. assert (exists s, 0 <= s <= 1 /\ s * total = m) as (s & S & <-).
  { clear - M. destruct (Req_dec total 0); [exists 0; lra|]. exists (m / total).
    assert (m / total * total = m) by now field. nra. }
  exists s. split; [easy|]. intros i.
  rewrite E, (sum_ext _ (fun t => w t * between _ _ _ _) _ (fun t _ => Rmult_comm _ _)), sum_scale.
  unfold between. fold total. ring.
Qed.

Definition climbed (e : vector) := e = zero \/ banded P reach e.
Definition slant : (0 <= lag /\ 1 <= reach /\ forall down across w, In (down, across, w) (kernel P) ->
  0 <= down <= reach /\ 1 <= lag * down + across <= reach)%Z.
Proof. destruct plain_taps as [[] H]. split; [|split]; try easy. now intros * ?%H. Qed.

Lemma rise_sound s e e' steps : 0 <= s <= 1 -> forall early late, rise steps early late = Some (e, e') ->
  climbed (between s (real_of early) (real_of late)) -> climbed (between s (real_of e) (real_of e')).
Proof.
  intros S. induction steps as [|[g resting] steps IH]; intros early late; cbn [rise];
    [now intros [= <- <-]|].
  set (T := receiving early g). set (U := receiving late g). set (T' := receiving _ resting).
  set (U' := receiving _ resting).
  destruct (_ && _) eqn:H; [|easy]. apply andb_prop in H as [[ET%same_vector EU%same_vector]%andb_prop H].
  intros Rest Climbed. apply (IH _ _ Rest). right. apply (next_band P lag reach slant _ _ Climbed).
  intros errors (m & M & Same)%mixed. refine (takes_pixel _ _ _ _ Same).
  pose (r b := between m (between s (real T b) (real U b)) (between s (real T' b) (real U' b))).
  assert (E : r Error = between s (real_of (T Error)) (real_of (U Error)))
    by (unfold r, real; rewrite ET, EU; apply between_same).
  enough (Takes : takes (fun t => r (Tap t)) (r Error)) by (rewrite E in Takes; exact Takes).
  apply (Pixel_takes r g); [unfold r; now rewrite !(between_same _ (real_of [0; 0; 0]%Q))|].
  revert H. apply passes_sound. intros atom. apply at_all_sound.
  apply (two_means _ m (fun b => between s _ _) (fun b => between s _ _) M); apply two_means; try easy;
    apply one_table; simpl; auto.
Qed.

Lemma climb_sound e blocks : forall early, climb blocks early = Some e -> climbed (real_of early) ->
  climbed (real_of e).
Proof.
  induction blocks as [|[[n late] steps] blocks IH]; intros early; cbn [climb]; [now intros [= <-]|].
  destruct (rise _ _ _) as [[first final]|] eqn:H; [|easy]. destruct (_ && _) eqn:L; [|easy].
  apply andb_prop in L as [L1 L2].
  intros Rest Climbed. apply (IH _ Rest). set (count := Z.of_N n) in *.
  pose (after k := between (IZR k) (real_of early) (real_of first)).
  assert (Late : real_of late = after count) by (extensionality i; unfold after; rewrite <- real_Z;
    now apply (lies_on_sound _ _ _ _ After i L1); left).
  assert (Final : real_of final = after (count + 1)%Z).
  { extensionality i. unfold after. rewrite plus_IZR, <- real_Z, <- real_1, <- Q2R_plus.
    now apply (lies_on_sound _ _ _ _ After i L2); left. }
  rewrite Final. apply (natlike_ind (fun k => (k <= count + 1)%Z -> climbed (after k))); [| |lia ..].
  - now replace (after 0%Z) with (real_of early) by (extensionality i; unfold after, between; ring).
  - intros k K0 IHk K1. assert (exists s, 0 <= s <= 1 /\ s * IZR count = IZR k) as (s & S & E).
    { assert (0 <= IZR k <= IZR count) as K by (split; apply IZR_le; lia). clear - K.
      destruct (Req_dec (IZR count) 0); [exists 0; lra|].
      exists (IZR k / IZR count). assert (IZR k / IZR count * IZR count = IZR k) by now field. nra. }
    replace (after (Z.succ k)) with (between s (real_of first) (real_of final));
      [apply (rise_sound _ _ _ _ S _ _ H)|];
      [replace (between _ _ _) with (after k); [apply IHk; lia|]|];
      extensionality i; rewrite ?Late, ?Final; unfold after, between; rewrite ?succ_IZR, ?plus_IZR,
        <- E; ring.
Qed.
End Sound.

Theorem levels_break_sound to squares blocks last :
  levels_break to squares blocks last = true -> exists e, occurs Q2R P e /\ ~ keeps Q2R P to e.
Proof.
  unfold levels_break. destruct (climb _ _) as [e|] eqn:C; [|easy]. rewrite !andb_true_iff.
  intros (((((Has & Hd%semidefinite_sound) & (m & (_ & _ & _ & Start) & (_ & _ & E) & _)%can_begin_sound) &
    Moved) & H%holds_at) & Breaks).
  apply (Pixel_takes Hd _ _ eq_refl) in H. exists (real (receiving e last) Error).
  split; [|now apply breaks_promise].
  rewrite E in Start. unfold real in Start. rewrite real_nothing in Start.
  apply (last_band P lag reach (slant Has) (proj1 (proj2 (plain Has))) Start (never_stuck Has _ _ H)
    (real_of e)).
  - destruct (climb_sound Has Hd _ _ _ C (or_introl real_nothing)) as [Z|]; [|easy].
    unfold all_below in Moved. rewrite negb_involutive in Moved.
    apply some_below_spec in Moved as (i & _ & I).
    rewrite (proj2 (real_eq _ _)) in I; [easy|]. now rewrite real_coordinate, Z, real_0.
  - intros errors Same. apply (takes_pixel Has _ _ _ H). intros i.
    destruct (plain Has) as (_ & _ & Ro & _ & W).
    unfold carried. rewrite Ro, W, map_length. apply sum_ext. now intros t ->%Same.
Qed.
End Levels.
