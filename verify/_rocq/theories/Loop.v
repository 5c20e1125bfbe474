(* The loop of driftproof's docs/loop.md, over the real numbers. Sets, parts and axes count from 0. *)

Require Import Rbase Rbasic_fun R_Ifp List.
Import ListNotations.
Open Scope R_scope.

Definition vector := nat -> R.
Fixpoint sum (n : nat) (f : nat -> R) : R := match n with O => 0 | S k => sum k f + f k end.
Notation "'for' i < n , p" := (forall i : nat, (i < n)%nat -> p) (at level 200, i name, n at level 9).

Inductive prediction_kind := Perfect | Persistent.
Inductive mode := Down | Up | TowardsZero | HalvesUp.       (* floor, ceiling, zero, nearest *)
Inductive each := EachSum | EachTap.

Section Loop.
(* A problem is written in fractions, or in any reals for a general theorem. Runs are always real. *)
Context {number : Type} (real : number -> R).
Local Coercion real : number >-> R.
Definition point := list number.
Definition box := list (number * number).                   (* (low, high) for each axis, or [] for none *)

Inductive feasible :=
  | Union (parts : list (list point))                       (* each part is the hull of its points *)
  | Heaters (powers : point)
  | PV (p_max tan_phi : number).
Definition Points (points : list point) := Union (map (fun p => [p]) points).
Definition Polytope (corners : list point) := Union [corners].
Inductive requested := OwnHull | HullOf (corners : list point) (headroom : number).
Inductive rule := Nearest | Floor | Ceiling | Thresholds (rising : point) (hysteresis : number).

Record device := {
  setpoints : feasible;
  requests : requested;
  dwell : list Z;                                           (* for each part; 1 if it has none *)
  choice : rule }.

Record problem := {
  dimension : nat;
  sets : list device;
  transitions : option (list (nat * nat));                  (* (from, to); None lets any set follow any *)
  prediction : prediction_kind;
  initial : list (list point);                              (* the first error is in one of these hulls, *)
  initial_is_z : bool;                                      (* or else the first z is: the key A *)
  carry : number;
  clamp_error : box;
  clamp_input : box;
  metric : option (list point);                             (* rows; None is the identity *)
  noise : box;
  rounding : option (mode * number * each);
  kernel : list (Z * Z * number) }.                         (* rows down, columns right, weight *)

(* Where a run stands after a step. Before the first it has no part, and `set` is the one to begin in. *)
Record state := {
  set : nat;
  conditions : vector;          (* heater k is locked off at 0, on at 1, else free; pv has the power at 0 *)
  part : option nat;
  held : Z;                     (* how many more steps must stay in this part *)
  request : vector;
  setpoint : vector;
  error : vector }.

Variable P : problem.
Let d := dimension P.
Definition vector_of (p : point) : vector := fun i => nth i (map real p) 0.
Definition device_of (s : nat) : device := nth s (sets P) (Build_device (Union []) OwnHull [] Nearest).

(* Sets and requests *)

Definition in_hull (corners : list point) (v : vector) : Prop :=
  let n := length corners in
  exists w, (for k < n, 0 <= w k) /\ sum n w = 1 /\
    for i < d, v i = sum n (fun k => w k * vector_of (nth k corners []) i).

Definition heats (powers : point) (locks : vector) (allowed : R -> Prop) (v : vector) : Prop :=
  exists on, (for k < (length powers), allowed (on k) /\ (locks k = 0 \/ locks k = 1 -> on k = locks k)) /\
    v 0%nat = - sum (length powers) (fun k => on k * vector_of powers k).

Definition spans (S : feasible) (c : vector) (v : vector) : Prop :=     (* v is in the hull of S *)
  match S with
  | Union parts => in_hull (concat parts) v
  | Heaters powers => heats powers c (fun on => 0 <= on <= 1) v
  | PV p_max tan_phi => 0 <= v 0%nat <= c 0%nat /\ c 0%nat <= p_max /\ Rabs (v 1%nat) <= tan_phi * v 0%nat
  end.

Definition offers (S : feasible) (c : vector) (k : nat) (y : vector) : Prop :=     (* y is in part k of S *)
  match S with
  | Union parts => in_hull (nth k parts []) y
  | Heaters powers => k = 0%nat /\ heats powers c (fun on => on = 0 \/ on = 1) y
  | PV _ _ => k = 0%nat /\ spans S c y
  end.

Definition mean (corners : list point) : vector :=
  fun i => sum (length corners) (fun k => vector_of (nth k corners []) i) / INR (length corners).

Definition on_grid (v : vector) : Prop :=
  match rounding P with None => True | Some (_, step, _) => for i < d, exists n, v i / step = IZR n end.

Definition may_request (D : device) (c : vector) (x : vector) : Prop :=
  on_grid x /\
  match requests D with
  | OwnHull => spans (setpoints D) c x
  | HullOf corners headroom =>
      exists p, in_hull corners p /\ for i < d, x i = p i + headroom * (mean corners i - p i)
  end.

(* z = clamp_input (clamp_error (round (carry e)) + x). A pixel has an error and a weight for each tap. *)

Definition floor (v : R) : R := IZR (Int_part v).
Definition round (m : mode) (v : R) : R :=
  match m with
  | Down => floor v
  | Up => - floor (- v)
  | TowardsZero => if Rle_dec 0 v then floor v else - floor (- v)
  | HalvesUp => floor (v + 1 / 2)
  end.

Definition clamp (b : box) (i : nat) (v : R) : R :=
  match nth_error b i with Some (low, high) => Rmin high (Rmax low v) | None => v end.

Definition weights : point := match kernel P with [] => [carry P] | taps => map snd taps end.

Definition carried (errors : nat -> vector) (i : nat) : R :=
  let n := length weights in let share t := vector_of weights t * errors t i in
  match rounding P with
  | None => sum n share
  | Some (m, step, EachSum) => step * round m (sum n share / step)
  | Some (m, step, EachTap) => step * sum n (fun t => round m (share t / step))
  end.

Definition forms (errors : nat -> vector) (x z : vector) : Prop :=
  for i < d, z i = clamp (clamp_input P) i (clamp (clamp_error P) i (carried errors i) + x i).

(* y = the setpoint that `choice` gives for z, unless one is being held. At a tie any may be taken. *)

Definition weight_of (i j : nat) : R :=
  match metric P with Some rows => vector_of (nth i rows []) j | None => if Nat.eqb i j then 1 else 0 end.
Definition distance (a b : vector) : R :=
  sum d (fun i => sum d (fun j => weight_of i j * (a i - b i) * (a j - b j))).

Definition picks (D : device) (c : vector) (last : option nat) (v : vector) (k : nat) (y : vector) : Prop :=
  let for_all_setpoints (p : vector -> Prop) := forall j other, offers (setpoints D) c j other -> p other in
  let v0 := v 0%nat in let y0 := y 0%nat in
  match choice D with
  | Nearest => for_all_setpoints (fun p => distance v y <= distance v p)
  | Floor => for_all_setpoints (fun p => (y0 < p 0%nat -> v0 < p 0%nat) /\ (p 0%nat < y0 -> y0 <= v0))
  | Ceiling => for_all_setpoints (fun p => (p 0%nat < y0 -> p 0%nat < v0) /\ (y0 < p 0%nat -> v0 <= y0))
  | Thresholds t h =>   (* t j lies between the parts j and j + 1; hysteresis widens the last one's cell *)
      let margin other := match last with
                          | Some l => if Nat.eqb l k then - h else if Nat.eqb l other then h else 0
                          | None => 0 end in
      for j < (length t),
        if Nat.ltb j k then vector_of t j + margin j <= v0 else v0 <= vector_of t j - margin (S j)
  end.

Definition disturbs (z v : vector) : Prop :=
  for i < d,
    match nth_error (noise P) i with Some (low, high) => low <= v i - z i <= high | None => v i = z i end.

Definition corners_of (s k : nat) : list (list R) :=
  match setpoints (device_of s) with Union parts => map (map real) (nth k parts []) | _ => [] end.

Definition chooses (before : state) (z : vector) (now : state) : Prop :=
  let D := device_of (set now) in let c := conditions now in let y := setpoint now in
  let last := if Nat.eqb (set before) (set now) then part before else None in
  exists k, part now = Some k /\ offers (setpoints D) c k y /\
    let is_held := last <> None /\ (0 < held before)%Z in
    let stays := exists l, part before = Some l /\ corners_of (set before) l = corners_of (set now) k in
    (is_held /\ last = Some k /\ held now = (held before - 1)%Z /\
       (forall p, offers (setpoints D) c k p -> distance z y <= distance z p))
    \/ (~ is_held /\ (exists v, disturbs z v /\ picks D c last v k y) /\
          (stays /\ held now = 0%Z \/ ~ stays /\ held now = (nth k (dwell D) 1 - 1)%Z)).

(* Steps and runs *)

Definition follows (before now : state) : Prop :=
  match part before, transitions P with
  | None, _ => set now = set before
  | Some _, Some pairs => In (set before, set now) pairs
  | Some _, None => True
  end.

(* The set of the state `m` allows the request x. With the key A, the first z is all in the "error". *)
Definition allows (m : state) (x : vector) : Prop :=
  match part m, initial_is_z P with
  | None, true => for i < d, x i = 0
  | _, _ => may_request (device_of (set m)) (conditions m) x
  end.

Definition step (before : state) (errors : nat -> vector) (now : state) : Prop :=
  follows before now /\
  allows (match prediction P with Perfect => now | Persistent => before end) (request now) /\
  exists z, forms errors (request now) z /\ chooses before z now /\
    for i < d, error now i = z i - setpoint now i.

Definition begins (m : state) : Prop :=
  (set m < length (sets P))%nat /\ part m = None /\ held m = 0%Z /\
  on_grid (error m) /\ exists piece, In piece (initial P) /\ in_hull piece (error m).

(* The error that tap t brings, from the errors so far, the latest first and the initial one last.
   An image is scanned row by row, from left to right, and nothing comes from beyond its edges. *)
Definition source {A} (zero : A) (width : Z) (errors : list A) (t : nat) : A :=
  match nth_error (kernel P) t with
  | None => hd zero errors
  | Some (down, across, _) =>
      let column := ((Z.of_nat (length errors) - 1) mod width - across)%Z in
      if andb (0 <=? column)%Z (column <? width)%Z
      then nth (Z.to_nat (down * width + across - 1)) errors zero else zero
  end.

Inductive run (width : Z) : list state -> Prop :=
  | first m : begins m -> run width [m]
  | next now before past : run width (before :: past) ->
      step before (source (fun _ => 0) width (map error (before :: past))) now ->
      run width (now :: before :: past).

(* e is an error of some run or, with a kernel, of some image of any width and height. *)
Definition occurs (e : vector) : Prop :=
  exists width now past,
    (0 < width)%Z /\ run width (now :: past) /\ error now = e /\ (initial_is_z P = true -> past <> []).

Record promise := { norm_squared : option number; limits : box }.

Definition keeps (to : promise) (e : vector) : Prop :=
  match norm_squared to with Some most => sum d (fun i => e i * e i) <= most | None => True end /\
  for i < d, match nth_error (limits to) i with Some (low, high) => low <= e i <= high | None => True end.

End Loop.
