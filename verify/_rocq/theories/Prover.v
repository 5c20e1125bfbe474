(* Checks a proof that a formula has no solution. Every rule adds a fact that follows from those it has,
   and every branch ends in a sum of rows that is absurd (Farkas). *)

Require Import QArith Qreals Lia Lra Rbase List FMapPositive.
From Driftproof Require Import Loop Formulas.
Import ListNotations.
Open Scope R_scope.

(* The order in which variables are cancelled, the highest first. None stands for the constant 1. *)

Definition variable := option (block * nat).
Definition blocks :=
  [Error; Request; Setpoint; Input; Seen; Carried; Square; Before; After; Earlier; Conditions;
                      RequestWeight; SetpointWeight].
Definition rank (b : block) : nat :=
  match b with
  | Error => 0 | Request => 1 | Setpoint => 2 | Input => 3 | Seen => 4 | Carried => 5 | Square => 6
  | Before => 7 | After => 8 | Earlier => 9 | Conditions => 10 | RequestWeight => 11 | SetpointWeight => 12
  | Tap t => 13 + 2 * t | Share t => 14 + 2 * t
  end.
Definition ranked (n : nat) : block :=
  nth n blocks (if Nat.even (n - 13) then Tap (Nat.div2 (n - 13)) else Share (Nat.div2 (n - 13))).

Lemma ranked_rank b : ranked (rank b) = b.
Proof.
  destruct b; try easy; unfold ranked, rank; rewrite nth_overflow by (simpl; lia).
  - replace (13 + 2 * t - 13)%nat with (2 * t)%nat by lia. now rewrite Nat.even_mul, Nat.div2_double.
  - replace (14 + 2 * t - 13)%nat with (S (2 * t)) by lia.
    now rewrite Nat.even_succ, Nat.odd_mul, Nat.div2_succ_double.
Qed.

Definition order (u v : variable) : comparison :=
  match u, v with
  | Some (a, i), Some (b, j) => match Nat.compare (rank a) (rank b) with Eq => Nat.compare i j | c => c end
  | Some _, None => Gt
  | None, Some _ => Datatypes.Lt
  | None, None => Eq
  end.

Lemma order_eq u v : order u v = Eq -> u = v.
Proof.
  destruct u as [[a i]|], v as [[b j]|]; try easy. simpl.
  destruct (Nat.compare_spec (rank a) (rank b)); try easy.
  intros ->%Nat.compare_eq. now rewrite <- (ranked_rank a), H, ranked_rank.
Qed.

(* Sparse linear forms, in fractions while they are made and in whole numbers from then on *)

Section Forms.
Context {A : Type} (real : A -> R) (plus times : A -> A -> A) (is_zero : A -> bool).
Definition form := list (variable * A).

Fixpoint worth (r : values) (f : form) : R :=
  match f with
  | [] => 0
  | (v, c) :: rest => real c * match v with Some (b, i) => r b i | None => 1 end + worth r rest
  end.

Definition put (v : variable) (c : A) (f : form) : form := if is_zero c then f else (v, c) :: f.

Fixpoint merge (f : form) : form -> form :=
  fix with_f (g : form) :=
    match f, g with
    | [], _ => g
    | _, [] => f
    | (u, a) :: f', (v, b) :: g' =>
        match order u v with
        | Gt => (u, a) :: merge f' g
        | Datatypes.Lt => (v, b) :: with_f g'
        | Eq => put u (plus a b) (merge f' g')
        end
    end.

Definition scale (c : A) (f : form) : form := if is_zero c then [] else map (fun '(v, a) => (v, times c a)) f.

Hypothesis real_plus : forall a b, real (plus a b) = real a + real b.
Hypothesis real_times : forall a b, real (times a b) = real a * real b.
Hypothesis real_zero : forall a, is_zero a = true -> real a = 0.

Lemma worth_put r v c f : worth r (put v c f) = worth r ((v, c) :: f).
Proof. unfold put. destruct (is_zero c) eqn:E; [|easy]. simpl. rewrite (real_zero _ E). ring. Qed.

Lemma worth_merge r f : forall g, worth r (merge f g) = worth r f + worth r g.
Proof.
  induction f as [|[u a] f IHf]; induction g as [|[v b] g IHg]; try (simpl; ring).
  cbn [merge] in *. destruct (order u v) eqn:E; rewrite ?worth_put; cbn [worth] in *.
  - apply order_eq in E as ->. rewrite IHf, real_plus. ring.
  - rewrite IHg. ring.
  - rewrite IHf. simpl. ring.
Qed.

Lemma worth_scale r c f : worth r (scale c f) = real c * worth r f.
Proof.
  unfold scale. destruct (is_zero c) eqn:E; [rewrite (real_zero _ E); simpl; ring|].
  induction f as [|[v a] f IH]; simpl; rewrite ?IH, ?real_times; ring.
Qed.
End Forms.

Definition q_zero (q : Q) := Z.eqb (Qnum q) 0.
Definition q_merge := merge (fun a b => Qred (a + b)) q_zero.
Definition q_scale := scale Qmult q_zero.
Definition z_merge := merge Z.add (Z.eqb 0).
Definition z_scale := scale Z.mul (Z.eqb 0).

Lemma q_zero_real q : q_zero q = true -> Q2R q = 0.
Proof. intros H%Z.eqb_eq. unfold Q2R. rewrite H. ring. Qed.
Lemma z_zero_real n : Z.eqb 0 n = true -> IZR n = 0.
Proof. now intros <-%Z.eqb_eq. Qed.

Fixpoint form_of (t : term) : form :=
  match t with
  | Number q => put q_zero None q []
  | Var b i => [(Some (b, i), 1%Q)]
  | Plus a b => q_merge (form_of b) (form_of a)
  | Minus a b => q_merge (q_scale (-1)%Q (form_of b)) (form_of a)
  | Times q a => q_scale q (form_of a)
  end.

Lemma worth_form_of r t : worth Q2R r (form_of t) = value r t.
Proof.
  assert (Hplus : forall a b, Q2R (Qred (a + b)) = Q2R a + Q2R b)
    by (intros; now rewrite real_reduced, Q2R_plus).
  induction t; cbn [form_of value]; unfold q_merge, q_scale;
    rewrite ?(worth_put _ _ q_zero_real), ?(worth_merge _ _ _ Hplus q_zero_real),
      ?(worth_scale _ _ _ Q2R_mult q_zero_real), ?IHt, ?IHt1, ?IHt2; simpl; lra.
Qed.

(* A row says that a form is at most zero, or below it. That of a comparison is its least multiple with
   whole coefficients, so multipliers do not depend on how its terms were written. *)

Definition row := (@form Z * bool)%type.
Definition below (strict : bool) (v : R) := if strict then v < 0 else v <= 0.
Definition valid (r : values) (a : row) : Prop := below (snd a) (worth IZR r (fst a)).
Definition no_row : row := ([], false).

Definition common (f : @form Q) : positive :=
  fold_left (fun n '(_, q) => (n * Qden (Qred ((Zpos n # 1) * q)))%positive) f 1%positive.

Definition cleared (t : term) (strict : bool) : row :=
  let f := form_of t in let g := q_scale (Zpos (common f) # 1) f in
  if forallb (fun '(_, q) => is_whole q) g then (map (fun '(v, q) => (v, Qnum (Qred q))) g, strict)
    else no_row.

Definition row_of (f : formula) : row :=
  match f with
  | Le a b => cleared (Minus a b) false
  | Lt a b => cleared (Minus a b) true
  | Any O _ => ([], true)
  | _ => no_row
  end.

Lemma below_scale s n v : below s v -> below s (IZR (Zpos n) * v).
Proof. assert (0 < IZR (Zpos n)) by now apply IZR_lt. destruct s; simpl; nra. Qed.

Lemma cleared_valid r t s : below s (value r t) -> valid r (cleared t s).
Proof.
  unfold cleared. intros H. apply (below_scale _ (common (form_of t))) in H.
  rewrite <- real_Z, <- worth_form_of, <- (worth_scale _ _ _ Q2R_mult q_zero_real) in H.
  destruct (forallb _ _) eqn:E; [|apply Rle_refl]. unfold valid, q_scale, inject_Z in *. cbn [fst snd].
  revert H. match goal with |- _ ?a -> _ ?b => enough (b = a) as -> by easy end.
  induction (scale _ _ _ _) as [|[v q] g IH]; [easy|]. apply andb_prop in E as [E1 E2].
  cbn [map worth]. now rewrite IH, (is_whole_value _ E1).
Qed.

Lemma row_of_valid r f : holds r f -> valid r (row_of f).
Proof.
  destruct f as [| | | | | | |[]]; try (intros; apply Rle_refl); simpl; intros H;
    [apply cleared_valid; simpl; lra ..|now destruct H as (? & ? & _)].
Qed.

Definition add (m : positive) (a : row) (n : positive) (b : row) : row :=
  let times k f := match k with xH => f | _ => z_scale (Zpos k) f end in
  (z_merge (times m (fst a)) (times n (fst b)), orb (snd a) (snd b)).

Lemma add_valid r m a n b : valid r a -> valid r b -> valid r (add m a n b).
Proof.
  assert (T : forall k f, worth IZR r match k with xH => f | _ =>
    z_scale (Zpos k) f end = IZR (Zpos k) * worth IZR r f)
    by (intros [] f; try apply (worth_scale _ _ _ mult_IZR z_zero_real); ring).
  intros Ha%(below_scale _ m) Hb%(below_scale _ n). unfold valid, add, z_merge. cbn [fst snd].
  rewrite (worth_merge _ _ _ plus_IZR z_zero_real), !T. destruct (snd a), (snd b); simpl in *; lra.
Qed.

(* Rows that are kept need no multiplier: each cancels its first variable wherever that comes first with the
   other sign. So equalities substitute, and bounds take up what rounded multipliers leave. *)

Definition kept := PositiveMap.t row.
Definition key (b : block) (i : nat) (is_positive : bool) : positive :=
  let place := N.succ_pos (4096 * N.of_nat i + N.of_nat (rank b)) in
    if is_positive then xI place else xO place.

Definition keep (a : row) (table : kept) : kept :=
  match fst a with (Some (b, i), c) :: _ => PositiveMap.add (key b i (Z.ltb 0 c)) a table | _ => table end.

Fixpoint absurd {A} (fuel : list A) (table : kept) (a : row) : bool :=
  match fst a, fuel with
  | [], _ => snd a
  | [(None, c)], _ => Z.ltb 0 c
  | (Some (b, i), c) :: _, _ :: fuel =>
      match PositiveMap.find (key b i (Z.ltb c 0)) table with
      | Some (((_, k) :: _, _) as other) =>
          absurd fuel table (add (Z.to_pos (Z.abs k)) a (Z.to_pos (Z.abs c)) other)
      | _ => false
      end
  | _, _ => false
  end.

Definition all_valid (r : values) (table : kept) := forall k a, PositiveMap.find k table = Some a ->
  valid r a.

Lemma keep_valid r a table : valid r a -> all_valid r table -> all_valid r (keep a table).
Proof.
  unfold keep. destruct (fst a) as [|[[[b i]|] c] _]; try easy. intros Ha H k other.
  rewrite PositiveMapAdditionalFacts.gsspec. destruct (PositiveMap.E.eq_dec _ _); [now intros [= <-]|apply H].
Qed.

Lemma absurd_invalid {A} r table (fuel : list A) :
  all_valid r table -> forall a, absurd fuel table a = true -> ~ valid r a.
Proof.
  intros Ht. induction fuel as [|? fuel IH]; intros [[|[[[b i]|] c] [|]] s]; try discriminate;
    cbn [absurd fst snd].
  all: try (intros ->; apply Rlt_irrefl).
  all: try (intros H%Z.ltb_lt%IZR_lt; unfold valid; destruct s; simpl; lra).
  all: destruct (PositiveMap.find _ _) as [[[|[]]]|] eqn:E; try discriminate.
  all: intros H%IH Ha; apply H, add_valid; eauto.
Qed.

(* Facts are named by their place, the latest first. *)

Definition facts := list (formula * row).
Definition learn (f : formula) (known : facts) : facts := (f, row_of f) :: known.
Definition fact (known : facts) (place : nat) := nth place known (Truth true, no_row).

Inductive inference :=
  | Pick (place : nat) (path : list nat)                (* a member of nested conjunctions *)
  | Split (f : formula)                                 (* it is false, or true *)
  | Cut (wholes : list (nat * Z)) (n : Z)               (* a sum of whole terms is above n, or at most n *)
  | Secant (i : nat) (low high : Q).                   
    (* between two points, a parabola is below its chord *)

Inductive proof :=
  | Farkas (multipliers : list (nat * positive))
  | Infer (i : inference) (rest : proof)
  | Keep (place : nat) (rest : proof)
  | Cases (one other : proof).                          (* of the latest fact; of an `Any`, one is the last *)

Fixpoint member (f : formula) (path : list nat) : formula :=
  match path, f with
  | [], _ => f
  | O :: path, And f _ | _ :: path, And _ f => member f path
  | _ :: path, Any 1 f => member (f 0%nat) path
  | k :: path, All n f => if Nat.ltb k n then member (f k) path else Truth true
  | _, _ => Truth true
  end.

Definition whole_sum (known : facts) : list (nat * Z) -> term :=
  fold_right (fun '(place, n) t => match fst (fact known place) with
                                   | Whole a => Plus t (Times (inject_Z n) a) | _ => t end) (Number 0).

Definition inferred (known : facts) (i : inference) : formula :=
  match i with
  | Pick place path => member (fst (fact known place)) path
  | Split f => Or (negate f) f
  | Cut wholes n => let t := whole_sum known wholes in Or (Le (inject_Z (n + 1)) t) (Le t (inject_Z n))
  | Secant i low high =>
      let e := Var Error i in
      Or (Lt e low) (Or (Lt high e) (Le (Var Square i) (Minus (Times (low + high) e) (low * high)%Q)))
  end.

Fixpoint closes (known : facts) (table : kept) (p : proof) : bool :=
  match p with
  | Farkas multipliers =>
      absurd known table (fold_right (fun '(place, n) a =>
        add n (snd (fact known place)) 1 a) no_row multipliers)
  | Infer i rest => closes (learn (inferred known i) known) table rest
  | Keep place rest => closes known (keep (snd (fact known place)) table) rest
  | Cases one other =>
      let both f g known := if closes (learn f known) table one then closes (learn g known) table other
        else false in
      match known with
      | (Or f g, _) :: known => both f g known
      | (Any (S n) f, _) :: known => both (f n) (Any n f) known
      | _ => false
      end
  end.

Definition refutes (f : formula) (p : proof) : bool := closes (learn f []) (PositiveMap.empty row) p.

Section Soundness.
Variable r : values.
Hypothesis squares : forall i, r Square i = r Error i * r Error i.
Let are_true := Forall (fun known => holds r (fst known) /\ valid r (snd known)).

Let trivially : holds r (Truth true) := proj2 (holds_Truth r true) eq_refl.

Lemma learn_true f known : holds r f -> are_true known -> are_true (learn f known).
Proof. constructor; simpl; auto using row_of_valid. Qed.

Lemma fact_true known place : are_true known -> holds r (fst (fact known place)) /\
  valid r (snd (fact known place)).
Proof.
  unfold fact. intros H. destruct (nth_in_or_default place known (Truth true, no_row)) as [E| ->].
  - now apply (proj1 (Forall_forall _ _) H).
  - split; [easy|apply Rle_refl].
Qed.

Lemma inferred_true known i : are_true known -> holds r (inferred known i).
Proof.
  intros H. destruct i as [place path|t|wholes n|i low high]; cbn [inferred].
  - destruct (fact_true _ place H) as [F _]. revert F. generalize (fst (fact known place)).
    induction path as [|k path IH]; intros f F; [now destruct f|].
    destruct f; [destruct k; exact trivially ..|cbn [member]|destruct k;
      exact trivially|cbn [member]|cbn [member]].
    + destruct k; apply IH, F.
    + pose proof (Nat.ltb_lt k n) as E. destruct k, (Nat.ltb _ n); try exact trivially; now apply IH, F, E.
    + destruct F as (i & Hi & F).
      destruct k, n as [|[]]; try exact trivially; apply IH; now replace 0%nat with i by lia.
  - apply or_comm, holds_or_not.
  - assert (whole (value r (whole_sum known wholes))) as [m E].
    { induction wholes as [|[place k] wholes IH]; simpl; [exists 0%Z; apply real_0|].
      destruct (fact_true _ place H) as [F _]. destruct (fst (fact known place)); try easy.
      simpl. rewrite real_Z. now apply whole_plus, whole_times. }
    cbn [holds value]. rewrite E, !real_Z. destruct (Z_le_gt_dec m n); [right|left]; apply IZR_le; lia.
  - simpl. rewrite squares, Q2R_plus, Q2R_mult.
    destruct (Rlt_or_le (r Error i) (Q2R low)), (Rlt_or_le (Q2R high) (r Error i)); auto. right; right. nra.
Qed.

Lemma closes_sound p : forall known table, are_true known -> all_valid r table ->
  closes known table p <> true.
Proof.
  induction p as [multipliers|i rest IH|place rest IH|one IH1 other IH2]; intros known table H Ht;
    cbn [closes].
  - intros E. apply (absurd_invalid r _ _ Ht _ E). clear E.
    induction multipliers as [|[place n] ? IH]; [apply Rle_refl|].
    apply add_valid; [now apply fact_true|easy].
  - apply IH; auto using learn_true, inferred_true.
  - apply IH, keep_valid; try easy. now apply fact_true.
  - assert (both : forall f g rest, are_true rest -> holds r f \/ holds r g ->
      (if closes (learn f rest) table one then closes (learn g rest) table other else false) <> true).
    { intros f g rest ? [|]; destruct (closes _ _ one) eqn:E; try discriminate;
        [contradict E; apply IH1|apply IH2]; auto using learn_true. }
    destruct H as [|[[| | | | | | |[]] ?] rest [F _] H]; try discriminate; apply both; try assumption.
    destruct F as (i & Hi & F). inversion Hi; subst; [now left|right; now exists i].
Qed.

Theorem refutes_sound f p : refutes f p = true -> ~ holds r f.
Proof.
  intros E F. revert E. apply closes_sound; [apply learn_true; [easy|constructor]|].
  intros k a. now rewrite PositiveMap.gempty.
Qed.
End Soundness.
