(* A run is real if the inner formula of each step holds for its values. What is worked out here from the
   evidence is only a proposal, which that formula then tests. *)

Require Import QArith Qreals Qround Lia Lra Rbase Bool List.
From Driftproof Require Import Loop Formulas Geometry Encoding Meaning Choosing.
Import FunctionalExtensionality ListNotations.

(* Errors in an image have long powers of two below the line, and a product is quick if they stand first. *)

Open Scope Q_scope.
Definition q_plus (a b : Q) : Q :=
  if Z.eqb (Qnum b) 0 then a else if Pos.eqb (Qden a) (Qden b) then (Qnum a + Qnum b) # Qden a
  else (Zpos (Qden b) * Qnum a + Zpos (Qden a) * Qnum b) # (Qden a * Qden b).
Definition q_at_most (a b : Q) : bool := Z.leb (Qnum (q_plus a (- b))) 0.

Definition table := block -> list Q.
Fixpoint q_value (T : table) (t : term) : Q :=
  match t with
  | Number q => q
  | Var b i => axis (T b) i
  | Plus a b => q_plus (q_value T a) (q_value T b)
  | Minus a b => q_plus (q_value T a) (- q_value T b)
  | Times q a => if Z.eqb (Qnum q) 0 then 0 else q * q_value T a
  end.

Fixpoint some_below (n : nat) (test : nat -> bool) : bool :=
  match n with O => false | S k => if test k then true else some_below k test end.
Definition all_below (n : nat) (test : nat -> bool) : bool := negb (some_below n (fun k => negb (test k))).

Fixpoint passes (test : formula -> bool) (f : formula) : bool :=
  match f with
  | And f g => if passes test f then passes test g else false
  | Or f g => if passes test f then true else passes test g
  | All n f => all_below n (fun i => passes test (f i))
  | Any n f => some_below n (fun i => passes test (f i))
  | atom => test atom
  end.

Definition at_point (T : table) (atom : formula) : bool :=
  match atom with
  | Le a b => q_at_most (q_value T a) (q_value T b)
  | Lt a b => negb (q_at_most (q_value T b) (q_value T a))
  | Whole a => is_whole (q_value T a)
  | _ => false
  end.

(* At both ends of n equal strides, and so at every stride. *)
Definition on_strides (n : positive) (T U : table) (atom : formula) : bool :=
  at_point T atom && match atom with Whole a => is_whole ((q_value U a - q_value T a) * (1 # n)) | _ =>
    at_point U atom end.

Record given := {
  given_set : nat; given_part : nat; given_held : Z;
  given_request : list Q; given_setpoint : list Q; given_noise : list Q; given_conditions : list Q;
  given_request_weights : list Q; given_setpoint_weights : list Q }.

(* A block is taken n + 1 times. Its steps are given for the first pass and for the last, which begins at
  `late`. *)
Inductive stretch := Once (g : given) | Block (n : positive) (late : table) (steps : list (given * given)).

Section Runs.
Variable P : @problem Q.
Notation d := (dimension P).

Definition q_round (m : mode) (v : Q) : Q :=
  inject_Z match m with
           | Down => Qfloor v | Up => Qceiling v | HalvesUp => Qfloor (v + (1 # 2))
           | TowardsZero => if Qle_bool 0 v then Qfloor v else Qceiling v
           end.
Definition q_clamp (b : list (Q * Q)) (i : nat) (v : Q) : Q :=
  match nth_error b i with
  | Some (low, high) => if q_at_most high v then high else if q_at_most v low then low else v
  | None => v
  end.

Definition completed (tap : nat -> list Q) (g : given) : table :=
  let each (f : nat -> Q) := map (fun i => Qred (f i)) (seq 0 d) in
  let total := fold_right (fun v rest => each (fun i => q_plus (axis v i) (axis rest i))) [] in
  let weighted := map (fun t =>
    let e := tap t in each (fun i => axis (weights P) t * axis e i)) (seq 0 (length (weights P))) in
  let '(step, shares) :=
    match rounding P with
    | None => (1, weighted)
    | Some (m, step, how) => (step, map (fun v => each (fun i => q_round m (axis v i / step)))
                                        match how with EachSum => [total weighted] | EachTap => weighted end)
    end in
  let brought := total shares in
  let carried := each (fun i => q_clamp (clamp_error P) i (step * axis brought i)) in
  let z := each (fun i => q_clamp (clamp_input P) i (q_plus (axis carried i) (axis (given_request g) i))) in
  let e := each (fun i => q_plus (axis z i) (- axis (given_setpoint g) i)) in
  let seen := each (fun i => q_plus (axis z i) (axis (given_noise g) i)) in
  fun b => match b with
  | Error => e | Request => given_request g | Setpoint => given_setpoint g | Input => z | Seen => seen
  | Carried => carried | Share t => nth t shares []
  | After => map inject_Z [Z.of_nat (given_set g); Z.of_nat (given_part g); given_held g]
  | Conditions => given_conditions g
  | RequestWeight => given_request_weights g | SetpointWeight => given_setpoint_weights g
  | Square => [] | Before => [] | Earlier => [] | Tap _ => []
  end.

Definition linked (last : table) (tap : nat -> list Q) (g : given) : table :=
  let T := completed tap g in
  fun b => match b with Before => last After | Earlier => last Conditions | Tap t => tap t | _ => T b end.

Definition Step (earlier_set s k : nat) : formula :=
  let by_earlier := And (Equal (SetOf Before) (Count earlier_set))
    (MayRequest true P (device_of P earlier_set) Earlier) in
  And (And (And (Equal (SetOf After) (Count s)) (Equal (PartOf After) (Count k)))
           (And (Whole (HeldOf After)) (Truth (Nat.ltb k (parts_of (setpoints (device_of P s)))))))
      (And (And (Follows P)
                match prediction P with
                | Perfect => MayRequest true P (device_of P s) Conditions
                | Persistent => If (And (Lt (PartOf Before) 0) (Truth (initial_is_z P))) (NoRequest P)
                  by_earlier
                end)
           (And (And (Forms P Tap) (Leaves P Input)) (Chooses true P Input s k))).

Definition StepAfter (last : table) (g : given) : formula :=
  Step (Z.to_nat (Qnum (axis (last After) 0))) (given_set g) (given_part g).

(* The metric is a sum of squares, each with a weight and an axis. *)
Definition is_semidefinite (squares : list (Q * list Q)) : bool :=
  forallb (fun '(w, _) => Qle_bool 0 w) squares && all_below d (fun i => all_below d (fun j =>
    Qeq_bool (q_weight P i j) (fold_right (fun '(w, v) rest =>
      Qred (w * axis v i * axis v j + rest)) 0 squares))).

Definition can_begin (T : table) : bool :=
  let s := Z.to_nat (Qnum (axis (T After) 0)) in
  Nat.ltb s (length (sets P)) && passes (at_point T) (And (Equal (SetOf After) (Count s)) (Begins P)).

Definition breaks (to : promise) (T : table) : bool :=
  let U b := match b with Square => map (fun e => e * e) (T Error) | _ => T b end in
  passes (at_point U) (And (Or (Truth (negb (initial_is_z P))) (Le 0 (PartOf After))) (negate (Keeps d to))).

(* Step by step, with all that has happened: the request, the setpoint and the error, the latest first. *)
Definition record := (list Q * list Q * list Q)%type.
Fixpoint scan (width : Z) (steps : list given) (last : table) (past : list record) :
  option (table * list record) :=
  match steps with
  | [] => Some (last, past)
  | g :: steps =>
      let errors := map snd past in
      let near := map (source P [] width errors) (seq 0 (length (weights P))) in
      let T := linked last (fun t => match nth_error near t with Some e => e | None =>
        source P [] width errors t end) g in
      let status := T After in let conditions := T Conditions in let e := T Error in
      if passes (at_point T) (StepAfter last g)
      then scan width steps (fun b => match b with After => status | Conditions => conditions | _ => e end)
                ((T Request, T Setpoint, e) :: past)
      else None
  end.

(* With blocks, and without a kernel *)

Definition after (last : table) (g : given) : table := linked last (fun _ => last Error) g.

Fixpoint pass (n : positive) (steps : list (given * given)) (early late : table) : option (table * table) :=
  match steps with
  | [] => Some (early, late)
  | (g, h) :: steps =>
      let T := after early g in let U := after late h in
      if passes (on_strides n T U) (StepAfter early g) then pass n steps T U else None
  end.

Definition remembered := [After; Conditions; Error].
(* V is T moved n times as far as U is. *)
Definition lies_on (n : Q) (T U V : table) : bool :=
  forallb (fun b => all_below (length (T b ++ U b ++ V b)) (fun i =>
    Qeq_bool (axis (V b) i) (axis (T b) i + n * (axis (U b) i - axis (T b) i)))) remembered.

Fixpoint leap (stretches : list stretch) (last : table) : option table :=
  match stretches with
  | [] => Some last
  | Once g :: rest => let T := after last g in if passes (at_point T) (StepAfter last g) then leap rest T
    else None
  | Block n late steps :: rest =>
      match pass n steps last late with
      | Some (T, U) => if lies_on (Zpos n # 1) last T late && lies_on ((Zpos n # 1) + 1) last T U
        then leap rest U else None
      | None => None
      end
  end.

Definition scans (squares : list (Q * list Q)) (width : positive) (start : table) (steps : list given) :=
  if is_semidefinite squares && can_begin start then scan (Zpos width) steps start [([], [], start Error)]
    else None.

Definition image_breaks to squares width start steps : bool :=
  match scans squares width start steps with Some (T, _) => breaks to T | None => false end.

Definition run_breaks to squares start stretches : bool :=
  match kernel P, leap stretches start with
  | [], Some T => is_semidefinite squares && can_begin start && breaks to T
  | _, _ => false
  end.

(* Soundness *)

Open Scope R_scope.
Definition real (T : table) : values := fun b => vector_of Q2R (T b).
Notation zero := (fun _ : nat => 0).

Lemma real_plus a b : Q2R (q_plus a b) = Q2R a + Q2R b.
Proof.
  rewrite <- Q2R_plus. apply Qeq_eqR. destruct a as [m p], b as [n q]. unfold q_plus, Qeq.
  cbn [Qnum Qden Qplus].
  destruct (Z.eqb_spec n 0) as [->|_]; [|destruct (Pos.eqb_spec p q) as [->|_]]; cbn [Qnum Qden];
    rewrite ?Pos2Z.inj_mul; ring.
Qed.

Lemma real_at_most a b : q_at_most a b = true <-> Q2R a <= Q2R b.
Proof.
  transitivity (Qle_bool (q_plus a (- b)) 0 = true); [unfold Qle_bool; simpl; now rewrite Z.mul_1_r|].
  rewrite real_le, real_plus, Q2R_opp. lra.
Qed.

Lemma real_value T t : Q2R (q_value T t) = value (real T) t.
Proof.
  induction t; simpl; rewrite ?real_plus, ?Q2R_opp, ?IHt1, ?IHt2; try easy; [apply real_coordinate|].
  destruct (Z.eqb_spec (Qnum q) 0) as [E|]; [unfold Q2R; rewrite E; simpl; ring|now rewrite Q2R_mult, IHt].
Qed.

Lemma some_below_spec n test : some_below n test = true <-> exists i, (i < n)%nat /\ test i = true.
Proof.
  induction n; simpl; [split; [easy|now intros (? & ? & _)]|]. destruct (test n) eqn:E; [split; eauto|].
  rewrite IHn.
  split; intros (i & Hi & ?); exists i; [auto|]. inversion Hi; [congruence|auto].
Qed.

Lemma all_below_spec n test : all_below n test = true -> for i < n, test i = true.
Proof.
  unfold all_below. rewrite negb_true_iff, <- not_true_iff_false, some_below_spec. intros H i Hi.
  destruct (test i) eqn:E; [easy|]. destruct H. exists i. now rewrite E.
Qed.

Lemma passes_sound r test f : (forall atom, test atom = true -> holds r atom) -> passes test f = true ->
  holds r f.
Proof.
  intros A. induction f as [| | | |f ? g|f ? g|n f IH|n f IH]; try apply A; simpl.
  - destruct (passes test f); [auto|easy].
  - destruct (passes test f); auto.
  - intros H i Hi. apply IH, (all_below_spec _ _ H), Hi.
  - intros (i & ? & ?)%some_below_spec. eauto.
Qed.

Lemma at_point_sound T atom : at_point T atom = true -> holds (real T) atom.
Proof.
  destruct atom; try easy; simpl; rewrite <- !real_value.
  - apply real_at_most.
  - rewrite negb_true_iff, <- not_true_iff_false, real_at_most. apply Rnot_le_lt.
  - intros ->%is_whole_value. now eexists.
Qed.

Definition holds_at T f : passes (at_point T) f = true -> holds (real T) f :=
  passes_sound _ _ f (at_point_sound T).

Definition stride (n : positive) (T U : table) (k : Z) : values :=
  fun b i => real T b i + IZR k / IZR (Zpos n) * (real U b i - real T b i).

Lemma on_strides_sound n T U k atom : (0 <= k <= Zpos n)%Z -> on_strides n T U atom = true ->
  holds (stride n T U k) atom.
Proof.
  intros [K0%IZR_le K1%IZR_le] [H%at_point_sound G]%andb_prop. assert (0 < IZR (Zpos n)) by now apply IZR_lt.
  set (s := IZR k / IZR (Zpos n)). assert (s * IZR (Zpos n) = IZR k) by (unfold s; field; lra).
  assert (S : 0 <= s <= 1) by nra.
  assert (V : forall t,
    value (stride n T U k) t = value (real T) t + s * (value (real U) t - value (real T) t))
    by (induction t; simpl; rewrite ?IHt, ?IHt1, ?IHt2; try easy; ring).
  destruct atom; try easy; simpl in H |- *; rewrite !V.
  - apply at_point_sound in G. simpl in G. clear - S G H. nra.
  - apply at_point_sound in G. simpl in G. clear - S G H. destruct (Rle_or_lt s (1 / 2)); nra.
  - apply is_whole_value in G. rewrite Q2R_mult, Q2R_minus, !real_value in G. apply whole_plus; [easy|].
    eexists (k * _)%Z. rewrite mult_IZR, <- G. unfold s, Q2R. simpl. field. lra.
Qed.

Lemma semidefinite_sound squares : is_semidefinite squares = true -> semidefinite P.
Proof.
  intros [W M]%andb_prop a b. unfold distance.
  erewrite sum_ext; [|intros i Hi; apply sum_ext; intros j Hj;
    rewrite <- real_weight, (proj1 (real_eq _ _) (all_below_spec _ _ (all_below_spec _ _ M i Hi) j Hj));
      reflexivity].
  clear M. induction squares as [|[w v] squares IH]; cbn [fold_right].
  - do 2 (apply sum_nonnegative; intros). lra.
  - apply andb_prop in W as [W%real_le Ws%IH]. pose (along := sum d (fun i => Q2R (axis v i) * (a i - b i))).
    eapply Rle_trans; [apply (Rplus_le_le_0_compat (Q2R w * along * along) _ ltac:(rewrite real_0 in W;
      nra) Ws)|]. right.
    unfold along at 2. rewrite <- sum_scale, <- sum_plus. apply sum_ext; intros i _.
    rewrite Rmult_comm, <- Rmult_assoc. unfold along. rewrite <- sum_scale, <- sum_plus.
    apply sum_ext; intros j _.
    rewrite real_reduced, Q2R_plus, !Q2R_mult. ring.
Qed.

Definition stands_for (r : values) (m : state) := describes (r After) m /\ conditions m = r Conditions /\
  error m = r Error.

Lemma can_begin_sound T : can_begin T = true ->
  exists m, begins Q2R P m /\ stands_for (real T) m /\ request m = zero /\ setpoint m = zero.
Proof.
  unfold can_begin. set (s := Z.to_nat _).
  intros [S%Nat.ltb_lt (E%holds_Equal & [K H] & G%holds_OnGrid & I%holds_Among)%holds_at]%andb_prop.
  destruct I as (piece & I & W%holds_InHull_1). rewrite value_Count in E. spell.
  exists (Build_state s (real T Conditions) None 0 zero zero (real T Error)).
  repeat split; simpl; try easy; try lra.
  exists piece. split; [easy|now exists (real T SetpointWeight)].
Qed.

Lemma Step_sound r before earlier_set s k : semidefinite P -> describes (r Before) before ->
  conditions before = r Earlier ->
  holds r (Step earlier_set s k) ->
  exists now, step Q2R P before (fun t => r (Tap t)) now /\ stands_for r now /\ request now = r Request /\
    setpoint now = r Setpoint.
Proof.
  intros Hd B Eb [[[S%holds_Equal K%holds_Equal] [[n N] Hk%holds_Truth%Nat.ltb_lt]] [[F X] [[Z L] C]]].
  rewrite value_Count in S, K.
  pose (now := Build_state s (r Conditions) (Some k) n (r Request) (r Setpoint) (r Error)).
  assert (A : describes (r After) now) by easy. exists now. split; [|easy].
  split; [now apply (holds_Follows P r before B now A)|]. split.
  - destruct (prediction P); [now apply MayRequest_inner|]. apply holds_If in X. cbn [holds value] in X.
    rewrite holds_Truth, real_0 in X.
    unfold allows. rewrite Eb. destruct B as (Sb & Kb & _).
    destruct X as [[[U ->] X]|(U & E%(holds_Count r (SetOf Before) _ _ Sb) & X)].
    + destruct (part before) as [l|]; [pose proof (pos_INR l); lra|now apply holds_NoRequest].
    + apply MayRequest_inner in X. rewrite E. destruct (part before), (initial_is_z P); try easy. destruct U.
      split; [lra|easy].
  - exists (r Input). split; [now apply Forms_inner|].
    split; [now apply (Chooses_inner P r before B Input now k)|now apply holds_Leaves].
Qed.

Lemma breaks_promise to T : breaks to T = true -> ~ keeps Q2R P to (real T Error).
Proof.
  intros [_ K%holds_negate]%holds_at. rewrite holds_Keeps in K; [easy|]. intros i. unfold real.
  rewrite !real_axis, <- Q2R_mult. apply f_equal with (f := Q2R), (map_nth (fun e => e * e)%Q _ 0%Q).
Qed.

Lemma breaks_sound to width T now past : (0 < width)%Z -> run Q2R P width (now :: past) ->
  stands_for (real T) now ->
  breaks to T = true -> exists e, occurs Q2R P e /\ ~ keeps Q2R P to e.
Proof.
  intros W Run (A & _ & E) Breaks. exists (error now). split; [|rewrite E; now apply breaks_promise].
  exists width, now, past. repeat (split; [easy|]). intros Z ->. apply holds_at in Breaks as [First _].
  rewrite Z in First.
  destruct First as [?%holds_Truth|H]; [easy|]. cbn [holds value] in H. rewrite real_0 in H.
  apply (has_part _ _ A) in H. inversion Run as [? (_ & ? & _)|]. easy.
Qed.

Definition observed (m : state) := (request m, setpoint m, error m).
Definition real_record '((x, y, e) : record) := (vector_of Q2R x, vector_of Q2R y, vector_of Q2R e).

Lemma real_nothing : vector_of Q2R [] = zero.
Proof. extensionality i. now destruct i. Qed.

Lemma real_source width errors t :
  vector_of Q2R (source P [] width errors t) = source P zero width (map (vector_of Q2R) errors) t.
Proof.
  unfold source. rewrite <- real_nothing, map_length.
  destruct (nth_error _ t) as [[[]]|]; [|now destruct errors].
  destruct (_ && _); [now rewrite map_nth|easy].
Qed.

Lemma scan_sound width steps T records : semidefinite P -> forall last past before states,
  run Q2R P width (before :: states) -> stands_for (real last) before ->
    map observed (before :: states) = map real_record past ->
  scan width steps last past = Some (T, records) ->
  exists now states, run Q2R P width (now :: states) /\ stands_for (real T) now /\
    map observed (now :: states) = map real_record records.
Proof.
  intros Hd. induction steps as [|g steps IH]; intros last past before states Run Stands Past; cbn [scan];
    [intros [= <- <-]; eauto|].
  set (U := linked _ _ _). destruct (passes _ _) eqn:H; [|easy]. destruct Stands as (A & C & _).
  destruct (Step_sound (real U) before _ _ _ Hd A C (holds_at _ _ H)) as (now & Hs & Now & X & Y).
  apply (IH _ _ now (before :: states)); [|exact Now|].
  - constructor; [easy|]. replace (source _ _ _ _) with (fun t => real U (Tap t)); [easy|]. extensionality t.
    transitivity (vector_of Q2R (source P [] width (map snd past) t)).
    + unfold real, U, linked. rewrite nth_error_map. destruct (nth_error (seq _ _) t) eqn:E; [|easy].
      rewrite <- (nth_error_nth _ _ 0%nat E), seq_nth; [easy|]. erewrite <- seq_length. apply nth_error_Some.
      now rewrite E.
    + rewrite real_source. f_equal. apply (f_equal (map snd)) in Past. rewrite !map_map in *.
      etransitivity; [|symmetry; exact Past].
      apply map_ext. now intros [[]].
  - cbn [map] in *. rewrite Past. unfold observed at 1. destruct Now as (_ & _ & ->). now rewrite X, Y.
Qed.

Lemma scans_sound squares width start steps T records : scans squares width start steps = Some (T, records) ->
  exists now states, run Q2R P (Zpos width) (now :: states) /\ stands_for (real T) now /\
    map observed (now :: states) = map real_record records.
Proof.
  unfold scans. destruct (_ && _) eqn:H; [|easy].
  apply andb_prop in H as [Hd%semidefinite_sound (m & B & S & X & Y)%can_begin_sound].
  apply (scan_sound _ _ _ _ Hd _ _ m []); [now constructor|easy|]. simpl. unfold observed.
  destruct S as (_ & _ & ->). now rewrite X, Y, real_nothing.
Qed.

Definition alike (a b : list Q) : bool :=
  all_below (length (a ++ b)) (fun i => Qeq_bool (axis a i) (axis b i)).

(* Just these steps are a run. *)
Definition are_scanned squares width start steps (records : list record) : bool :=
  match scans squares width start steps with
  | Some (_, found) => same (fun '(x, y, e) '(x', y', e') => alike x x' && alike y y' &&
    alike e e') found records
  | None => false
  end.

Lemma same_vector a b : alike a b = true -> vector_of Q2R a = vector_of Q2R b.
Proof.
  intros H. extensionality i. rewrite !real_axis. destruct (le_lt_dec (length (a ++ b)) i) as [L|L].
  - rewrite app_length in L. now rewrite !nth_overflow by lia.
  - apply real_eq, (all_below_spec _ _ H), L.
Qed.

Theorem scanned_sound squares width start steps records :
  are_scanned squares width start steps records = true ->
  exists states, run Q2R P (Zpos width) states /\ map observed states = map real_record records.
Proof.
  unfold are_scanned. destruct (scans _ _ _ _) as [[T found]|] eqn:H; [|discriminate].
  apply scans_sound in H as (? & ? & Run & _ & E). intros Same. eexists. split; [exact Run|]. rewrite E.
  clear - Same.
  revert records Same. induction found as [|[[x y] e] found IH]; intros [|[[x' y'] e'] records]; try easy.
  simpl.
  rewrite !andb_true_iff. now intros (((->%same_vector & ->%same_vector) & ->%same_vector) & ->%IH).
Qed.

Theorem image_breaks_sound to squares width start steps :
  image_breaks to squares width start steps = true -> exists e, occurs Q2R P e /\ ~ keeps Q2R P to e.
Proof.
  unfold image_breaks. destruct (scans _ _ _ _) as [[T ?]|] eqn:H; [|easy].
  apply scans_sound in H as (now & ? & Run & S & _).
  now apply (breaks_sound _ _ _ _ _ (Pos2Z.is_pos width) Run).
Qed.

Section Leaps.
Hypotheses (Hd : semidefinite P) (plain : kernel P = []).
Definition reached (r : values) := exists now past, run Q2R P 1 (now :: past) /\ stands_for r now.

Lemma reached_next (last r : values) earlier_set s k : reached last ->
  r Before = last After -> r Earlier = last Conditions -> (forall t, r (Tap t) = last Error) ->
    holds r (Step earlier_set s k) -> reached r.
Proof.
  intros (before & past & Run & A & C & E) Hb Hc He H. rewrite <- Hb in A. rewrite <- Hc in C.
  destruct (Step_sound r before _ _ _ Hd A C H) as (now & S & ? & _). exists now, (before :: past).
  split; [|easy].
  constructor; [easy|]. replace (source _ _ _ _) with (fun t => r (Tap t)); [easy|]. extensionality t.
  unfold source. rewrite plain, He. now destruct t.
Qed.

Lemma reached_alike (r r' : values) : (forall b i, In b remembered -> r b i = r' b i) -> reached r ->
  reached r'.
Proof.
  intros H (now & past & Run & S). exists now, past. split; [easy|]. unfold stands_for.
  assert (E : forall b, In b remembered -> r b = r' b) by (intros; extensionality i; auto).
  rewrite <- !E; simpl; auto.
Qed.

Lemma pass_sound n k T U steps : (0 <= k <= Zpos n)%Z -> forall early late,
  pass n steps early late = Some (T, U) -> reached (stride n early late k) -> reached (stride n T U k).
Proof.
  intros K. induction steps as [|[g h] steps IH]; intros early late; cbn [pass]; [now intros [= <- <-]|].
  destruct (passes _ _) eqn:H; [|easy]. intros E Reached. apply (IH _ _ E).
  apply (passes_sound _ _ _ (fun atom => on_strides_sound _ _ _ k atom K)) in H. revert H.
  now apply (reached_next _ _ _ _ _ Reached).
Qed.

Lemma lies_on_sound n T U V b i : lies_on n T U V = true -> In b remembered ->
  real V b i = real T b i + Q2R n * (real U b i - real T b i).
Proof.
  intros H I. apply (proj1 (forallb_forall _ _) H) in I. unfold real. rewrite !real_axis.
  destruct (le_lt_dec (length (T b ++ U b ++ V b)) i) as [L|L].
  - rewrite !app_length in L. rewrite !nth_overflow by lia. lra.
  - apply (all_below_spec _ _ I), real_eq in L. now rewrite Q2R_plus, Q2R_mult, Q2R_minus in L.
Qed.

Lemma leap_sound T stretches : forall last, leap stretches last = Some T -> reached (real last) ->
  reached (real T).
Proof.
  induction stretches as [|[g|n late steps] rest IH]; intros last; cbn [leap]; [now intros [= <-]| |].
  - destruct (passes _ _) eqn:H; [|easy]. intros E Reached. apply (IH _ E). apply holds_at in H. revert H.
    now apply (reached_next _ _ _ _ _ Reached).
  - destruct (pass _ _ _ _) as [[U V]|] eqn:H; [|easy]. destruct (_ && _) eqn:L; [|easy].
    apply andb_prop in L as [L1 L2].
    intros E Reached. apply (IH _ E). assert (N : IZR (Zpos n) <> 0) by now apply not_0_IZR.
    assert (All : forall k, (0 <= k)%Z -> (k <= Zpos n)%Z -> reached (stride n last late k)).
    { apply (natlike_ind (fun k => (k <= Zpos n)%Z -> reached (stride n last late k)));
        [intros _; revert Reached|intros k K0 IHk K1].
      - apply reached_alike. intros. unfold stride. now field.
      - generalize (pass_sound n k U V steps ltac:(lia) _ _ H (IHk ltac:(lia))). apply reached_alike.
        intros b i I. unfold stride.
        rewrite (lies_on_sound _ _ _ _ b i L1 I), (lies_on_sound _ _ _ _ b i L2 I), succ_IZR, Q2R_plus,
          real_1.
        change (Zpos n # 1) with (inject_Z (Zpos n)). rewrite real_Z. now field. }
    generalize (pass_sound n (Zpos n) U V steps ltac:(lia) _ _ H (All (Zpos n) ltac:(lia) ltac:(lia))).
    apply reached_alike. intros. unfold stride. now field.
Qed.
End Leaps.

Theorem run_breaks_sound to squares start stretches :
  run_breaks to squares start stretches = true -> exists e, occurs Q2R P e /\ ~ keeps Q2R P to e.
Proof.
  unfold run_breaks. destruct (kernel P) eqn:K; [|easy]. destruct (leap _ _) as [T|] eqn:L; [|easy].
  intros [[Hd%semidefinite_sound (m & B & S & _)%can_begin_sound]%andb_prop H]%andb_prop.
  destruct (leap_sound Hd K _ _ _ L) as (now & past & Run & Now);
    [exists m, []; split; [now constructor|easy]|].
  exact (breaks_sound _ _ _ _ _ Z.lt_0_1 Run Now H).
Qed.
End Runs.
