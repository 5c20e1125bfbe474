(* An upper bound holds if there is a set of states that holds the first, that no step leaves, and whose
   steps keep the promise. `Violation` says that a set fails in this, and the evidence refutes that. *)

Require Import QArith Qreals Lia Lra Rbase Bool List.
From Driftproof Require Import Loop Formulas Prover Encoding Meaning Choosing Grids.
Import FunctionalExtensionality ListNotations.
Open Scope R_scope.

Section Bounds.
Variables (P : @problem Q) (to : @promise Q).
Notation d := (dimension P).

(* The set is a union of polyhedra. A row [c; a0; a1; a2; b0; b1; ...] says that c + a.s + b.v <= 0, where s
   is the set, the part and the steps still held.
   v is the error or, under persistent prediction, the next z. *)
Variable regions : list (list (list Z)).

Definition Inside (s v : nat -> term) : formula :=
  Among regions (fun rows => All (length rows) (fun i =>
    let row := nth i rows [] in let c j := inject_Z (nth j row 0%Z) in
    Le (Plus (c 0%nat) (Plus (Sum 3 (fun j => Times (c (1 + j)%nat) (s j))) (Sum d (fun j =>
      Times (c (4 + j)%nat) (v j))))) 0%Q)).

(* A pixel takes errors from far back, so in an image the set cannot depend on the last step. *)
Definition is_image := match kernel P with [] => false | _ => true end.
Definition Zeros (_ : nat) : term := 0%Q.
Definition Invariant (s : block) (v : nat -> term) : formula :=
  if is_image then And (Le (HeldOf s) 0%Q) (Inside Zeros v) else Inside (Var s) v.

Definition InSet (f : @device Q -> nat -> formula) : formula :=
  Any (length (sets P)) (fun s => And (Equal (SetOf After) (Count s)) (f (device_of P s) s)).
Definition InPart (z : block) (D : @device Q) (s : nat) : formula :=
  Any (parts_of (setpoints D)) (fun k => And (Equal (PartOf After) (Count k)) (Chooses false P z s k)).
Definition Steps (z : block) : formula :=
  And (And (Whole (HeldOf Before)) (Whole (HeldOf After)))
      (And (And (OnGrid P z) (OnGrid P Error)) (And (Leaves P z) (Follows P))).

Definition Unsafe : formula :=
  let stays := Invariant After (Var Error) in Or (negate stays) (And stays (negate (Keeps d to))).

Definition PerfectViolation : formula :=
  Or (And (And (Begins P) (InSet (fun _ _ => Truth true)))
          (Or Unsafe (And (Truth is_image) (negate (Invariant After Zeros)))))
     (And (And (All (length (weights P)) (fun t => And (OnGrid P (Tap t)) (Invariant Before (Var (Tap t)))))
               (And (Steps Input) (Forms P Tap)))
          (And (InSet (fun D s => And (MayRequest false P D Conditions) (InPart Input D s))) Unsafe)).

(* Under persistent prediction a turn goes from z, in Tap 0, through the error to the next z. *)
Definition UnsafeAhead (counts : bool) (Requested : formula) : formula :=
  Or (And (Truth counts) (negate (Keeps d to)))
     (And (And Requested (And (Forms P (fun _ => Error)) (OnGrid P Input)))
       (negate (Invariant After (Var Input)))).

Definition PersistentViolation : formula :=
  Or (And (Begins P) (InSet (fun D _ =>
        if initial_is_z P then UnsafeAhead false (NoRequest P)
          else UnsafeAhead true (MayRequest false P D Conditions))))
     (And (And (Invariant Before (Var (Tap 0))) (Steps (Tap 0)))
          (InSet (fun D s => And (InPart (Tap 0) D s) (UnsafeAhead true (MayRequest false P D Conditions))))).

Definition proves (evidence : proof) : bool :=
  fits_grid P && match prediction P with
                 | Perfect => refutes PerfectViolation evidence
                 | Persistent => negb is_image && refutes PersistentViolation evidence
                 end.

(* Soundness *)

Definition status (m : state) : vector :=
  fun i => match i with O => INR (set m) | 1%nat => match part m with Some k => INR k | None => -1 end | _ =>
    IZR (held m) end.

Definition values_of (before now : state) (taps errors : nat ->
  vector) (x z seen x_weights y_weights : vector) : values :=
  fun b => match b with
  | Error => error now | Request => x | Setpoint => setpoint now | Input => z | Seen => seen
  | Carried => fun i => clamp Q2R (clamp_error P) i (carried Q2R P errors i)
  | Square => fun i => error now i * error now i
  | Before => status before | After => status now
  | Earlier | Conditions => summary (setpoints (device_of P (set now))) (conditions now)
  | RequestWeight => x_weights | SetpointWeight => y_weights | Tap t => taps t | Share t => shares P errors t
  end.

Definition invariant (m : state) (v : vector) : Prop :=
  holds (fun b => match b with After => status m | _ => v end) (Invariant After (Var Error)).

Lemma Inside_moved r r' s s' v v' : (forall i, value r (s i) = value r' (s' i)) ->
  (forall i, value r (v i) = value r' (v' i)) ->
  holds r (Inside s v) <-> holds r' (Inside s' v').
Proof.
  intros S V. unfold Inside. rewrite !holds_Among. apply Morphisms_Prop.ex_iff_morphism. intros rows.
  apply and_iff_compat_l, for_iff. intros i _. cbn [holds value]. rewrite !value_Sum.
  erewrite (sum_ext 3), (sum_ext d); [reflexivity|intros; cbn [value]; now rewrite ?S, ?V ..].
Qed.

Lemma holds_Invariant r s m v e : r s = status m -> (forall i, value r (v i) = e i) ->
  holds r (Invariant s v) <-> invariant m e.
Proof.
  intros S V. unfold invariant, Invariant. destruct is_image.
  - cbn [holds value]. rewrite S. now apply and_iff_compat_l, Inside_moved.
  - apply Inside_moved; simpl; now rewrite ?S.
Qed.

Lemma invariant_of_image m m' v v' : is_image = true -> invariant m v -> invariant m' v' -> invariant m' v.
Proof.
  unfold invariant, Invariant. intros -> [_ I] [H _]. split; [exact H|]. revert I. now apply Inside_moved.
Qed.

Lemma in_set r now f : r After = status now -> (set now < length (sets P))%nat ->
  holds r (f (device_of P (set now)) (set now)) -> holds r (InSet f).
Proof.
  intros A ? ?. exists (set now). repeat simple apply conj; try easy. split; [|easy]. apply holds_Equal.
  rewrite value_Count. simpl. now rewrite A.
Qed.

Lemma in_part r now z D s k : r After = status now -> part now = Some k -> (k < parts_of (setpoints D))%nat ->
  holds r (Chooses false P z s k) -> holds r (InPart z D s).
Proof.
  intros A K ? ?. exists k. split; [easy|]. split; [|easy]. apply holds_Equal. rewrite value_Count. simpl.
  rewrite A. simpl. now rewrite K.
Qed.

Lemma Begins_outer m : begins Q2R P m ->
  exists w, forall r, r After = status m -> r Error = error m -> r SetpointWeight = w -> holds r (Begins P).
Proof.
  intros (_ & K & H & G & piece & I & w & W). exists w. intros r A E <-. rewrite <- E in *. split; [|split].
  - spell. rewrite A. simpl. rewrite K, H. lra.
  - now apply holds_OnGrid.
  - apply holds_Among. exists piece. split; [easy|now apply holds_InHull_1].
Qed.

Lemma Steps_outer r before now z : fits_grid P = true ->
  r Before = status before -> r After = status now -> r Error = error now -> r Setpoint = setpoint now ->
  follows P before now -> on_grid Q2R P (r z) -> chooses Q2R P before (r z) now ->
  (for i < d, error now i = r z i - setpoint now i) -> holds r (Steps z).
Proof.
  intros Fits B A E Y F G C L. split; [simpl; rewrite A, B; split; now eexists|]. split; split.
  - now apply holds_OnGrid.
  - apply holds_OnGrid. rewrite E. eapply error_on_grid; eauto.
  - apply holds_Leaves. now rewrite E, Y.
  - apply (holds_Follows P r before) with now; now rewrite ?A, ?B.
Qed.

Lemma safe r now : r After = status now -> r Error = error now ->
  (forall i, r Square i = r Error i * r Error i) ->
  ~ holds r Unsafe -> invariant now (error now) /\ keeps Q2R P to (error now).
Proof.
  intros A E Squares H.
  rewrite <- E, <- (holds_Keeps P r to Squares), <- (holds_Invariant r After now (Var Error)) by easy.
  unfold Unsafe in H. cbn [holds] in H.
  destruct (holds_or_not r (Invariant After (Var Error))), (holds_or_not r (Keeps d to)); tauto.
Qed.

Notation zero := (fun _ : nat => 0).

(* The errors that a next step may take in. *)
Definition recalled (states : list state) (e : vector) : Prop :=
  if is_image then In e (zero :: map error states) else e = hd zero (map error states).

Lemma source_recalled width states t : recalled states (source P zero width (map error states) t).
Proof.
  unfold recalled, source, is_image. destruct (kernel P); [now destruct t|].
  destruct (nth_error _ t) as [[[]]|]; [destruct (_ && _); [|now left]|destruct states; simpl; auto].
  edestruct nth_in_or_default as [I|E]; [right; exact I|now left].
Qed.

Lemma perfect_runs evidence width states : fits_grid P = true -> prediction P = Perfect ->
  refutes PerfectViolation evidence = true -> run Q2R P width states ->
  match states with
  | now :: _ => keeps Q2R P to (error now) /\ forall e, recalled states e -> on_grid Q2R P e /\
    invariant now e
  | [] => False
  end.
Proof.
  intros Fits Kind Ev. induction 1 as [m B|now before past _ [_ IH] (F & X & z & Z & C & L)].
  - destruct (Begins_outer m B) as [w W].
    pose (r := values_of m m (fun _ => zero) (fun _ => zero) zero zero zero zero w).
    assert (N := refutes_sound r (fun _ => eq_refl) _ _ Ev). destruct B as (S & _ & _ & G & _).
    assert (holds r (Begins P) /\ holds r (InSet (fun _ _ => Truth true)))
      by (split; [now apply W|now apply (in_set r m)]).
    unfold PerfectViolation in N. cbn [holds] in N. rewrite holds_Truth in N.
    destruct (safe r m) as [I K]; [easy ..|tauto|]. split; [easy|]. unfold recalled.
    destruct is_image eqn:E; [|now intros e ->].
    intros e [<-|[<-|[]]]; [|easy]. split; [now apply zero_on_grid|].
    apply (holds_Invariant r After m Zeros zero eq_refl (fun _ => real_0)).
    destruct (holds_or_not r (Invariant After Zeros)); tauto.
  - rewrite Kind in X. pose proof (input_on_grid P Fits _ _ _ (request_on_grid _ _ _ X) Z) as G.
    destruct (Chooses_outer _ _ _ _ C) as (k & seen & y_weights & K & Hk & Ch). unfold allows in X.
    rewrite K in X.
    destruct (MayRequest_outer _ _ _ _ X) as [x_weights Rq]. set (taps := source _ _ _ _) in Z.
    pose (r := values_of before now taps taps (request now) z seen x_weights y_weights).
    destruct (safe r now) as [I Kp]; [easy ..| |split; [easy|]].
    + intros U. apply (refutes_sound r (fun _ => eq_refl) _ _ Ev). right. split; split; [|split| |exact U].
      * intros t _. destruct (IH _ (source_recalled width _ t)).
        split; [now apply holds_OnGrid|now apply (holds_Invariant r Before before _ (taps t))].
      * now apply (Steps_outer r before now).
      * now apply Forms_outer.
      * apply (in_set r now _ eq_refl (part_set _ _ _ Hk)). split; [now apply Rq|].
        apply (in_part r now _ _ _ k); try easy. now apply Ch.
    + pose proof (error_on_grid P Fits _ _ _ G C L). unfold recalled in *.
      destruct is_image eqn:E; [|now intros e ->].
      intros e He. assert (error now = e \/ In e (zero :: map error (before :: past))) as [<-|[]%IH]
        by (simpl in *; tauto); [easy|].
      eauto using invariant_of_image.
Qed.

Definition safe_ahead (counts : bool) (now : state) (allowed : vector -> Prop) : Prop :=
  (counts = true -> keeps Q2R P to (error now)) /\
  forall x z, allowed x -> forms Q2R P (fun _ => error now) x z -> invariant now z.

(* The next request and what follows from it are left open, as the promise must hold even if there is none. *)
Lemma is_safe_ahead counts before now taps seen y_weights Requested (allowed : vector -> Prop) :
  fits_grid P = true ->
  let r x z x_weights := values_of before now taps (fun _ => error now) x z seen x_weights y_weights in
  (forall x, allowed x -> on_grid Q2R P x /\ exists w, forall z, holds (r x z w) Requested) ->
  (forall x z w, ~ holds (r x z w) (UnsafeAhead counts Requested)) -> safe_ahead counts now allowed.
Proof.
  intros Fits r Rq N. split.
  - intros ->. apply (holds_Keeps P (r zero zero zero) to (fun _ => eq_refl)).
    destruct (holds_or_not (r zero zero zero) (Keeps d to)); [easy|]. destruct (N zero zero zero). now left.
  - intros x z (G & w & X)%Rq Z. apply (holds_Invariant (r x z w) After now (Var Input) z); [easy ..|].
    destruct (holds_or_not (r x z w) (Invariant After (Var Input))); [easy|]. destruct (N x z w). right.
    split; [|easy]. split; [apply X|]. split; [now apply Forms_outer|]. apply holds_OnGrid.
    exact (input_on_grid P Fits _ _ _ G Z).
Qed.

Lemma persistent_runs evidence width states : fits_grid P = true -> prediction P = Persistent ->
  is_image = false ->
  refutes PersistentViolation evidence = true -> run Q2R P width states ->
  match states with
  | now :: past => safe_ahead (match past with [] => negb (initial_is_z P) | _ =>
    true end) now (allows Q2R P now)
  | [] => False
  end.
Proof.
  intros Fits Kind Plain Ev.
  assert (Rq : forall before now taps seen y_weights x,
    may_request Q2R P (device_of P (set now)) (conditions now) x ->
    on_grid Q2R P x /\ exists w, forall z,
      holds (values_of before now taps (fun _ =>
        error now) x z seen w y_weights) (MayRequest false P (device_of P (set now)) Conditions)).
  { intros * X. split; [apply X|]. destruct (MayRequest_outer _ _ _ _ X) as [w W]. exists w. intros.
    now apply W. }
  induction 1 as [m B|now before past _ [_ IH] (F & X & z & Z & C & L)].
  - destruct (Begins_outer m B) as [y_weights W]. destruct B as (S & K & _). unfold allows. rewrite K.
    apply (is_safe_ahead _ m m (fun _ => zero) zero y_weights
             (if initial_is_z P then NoRequest P
               else MayRequest false P (device_of P (set m)) Conditions) _ Fits).
    + destruct (initial_is_z P); [|apply Rq]. intros x X. split; [now apply zero_on_grid|]. exists x. intros.
      now apply holds_NoRequest.
    + intros x z w U. set (r := values_of _ _ _ _ _ _ _ _ _) in U.
      apply (refutes_sound r (fun _ => eq_refl) _ _ Ev).
      left. split; [now apply W|]. apply (in_set r m _ eq_refl S). now destruct (initial_is_z P).
  - rewrite Kind in X. pose proof (input_on_grid P Fits _ _ _ (request_on_grid _ _ _ X) Z) as G.
    replace (source _ _ _ _) with (fun _ : nat => error before) in Z
      by (extensionality t; pose proof (source_recalled width (before :: past) t) as E; unfold recalled in E;
        now rewrite Plain in E).
    destruct (Chooses_outer _ _ _ _ C) as (k & seen & y_weights & K & Hk & Ch). unfold allows. rewrite K.
    apply (is_safe_ahead _ before now (fun _ => z) seen y_weights _ _ Fits (Rq _ _ _ _ _)).
    intros x next w U. set (r := values_of _ _ _ _ _ _ _ _ _) in U.
    apply (refutes_sound r (fun _ => eq_refl) _ _ Ev).
    right. split; [split|].
    + apply (holds_Invariant r Before before _ z); eauto.
    + now apply (Steps_outer r before now).
    + apply (in_set r now _ eq_refl (part_set _ _ _ Hk)). split; [|exact U].
      apply (in_part r now _ _ _ k); try easy. now apply Ch.
Qed.

Theorem proves_sound evidence : proves evidence = true -> forall e, occurs Q2R P e -> keeps Q2R P to e.
Proof.
  intros [Fits Ev]%andb_prop e (width & now & past & _ & Run & <- & First). destruct (prediction P) eqn:Kind.
  - apply (perfect_runs _ _ _ Fits Kind Ev Run).
  - apply andb_prop in Ev as [Plain%negb_true_iff Ev]. apply (persistent_runs _ _ _ Fits Kind Plain Ev Run).
    destruct past, (initial_is_z P); try easy. now destruct First.
Qed.
End Bounds.
