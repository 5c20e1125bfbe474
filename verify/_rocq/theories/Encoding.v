(* The parts of a step as formulas. `Meaning` proves what they say.

   An *outer* formula holds for every real step, and one that is *inner* only for real ones. They differ for
   heaters, and where the problem is of a kind that has no formula. *)

Require Import QArith Qreals Rbase List.
From Driftproof Require Import Loop Formulas Geometry.
Import ListNotations.
Open Scope Q_scope.

Definition Among {A} (options : list A) (f : A -> formula) : formula :=
  Any (length options) (fun i => match nth_error options i with Some a => f a | None => Truth false end).
Fixpoint q_sum (n : nat) (f : nat -> Q) : Q := match n with O => 0 | S k => Qred (q_sum k f + f k) end.
Definition axis (p : list Q) (i : nat) : Q := nth i p 0.
Definition less (a b : Q) : bool := negb (Qle_bool b a).
Definition greatest : list Q -> Q := fold_right (fun a b => if Qle_bool a b then b else a) 0.
Fixpoint same {A} (equal : A -> A -> bool) (a b : list A) : bool :=
  match a, b with [], [] => true | u :: a, v :: b => equal u v && same equal a b | _, _ => false end.

(* The blocks Before and After. No part is written as -1. *)
Notation SetOf b := (Var b 0).
Notation PartOf b := (Var b 1).
Notation HeldOf b := (Var b 2).

Section Encoding.
Variables (inner : bool) (P : @problem Q).
Notation d := (dimension P).

Definition Provided (known : bool) (f : formula) : formula := if known then f else Truth (negb inner).

(* Hulls *)

Definition Weights (w : block) (n : nat) (total : term) : formula :=
  And (All n (fun k => Le 0 (Var w k))) (Equal (Sum n (Var w)) total).
Definition Mixed (w : block) (corners : list (list Q)) (i : nat) : term :=
  Sum (length corners) (fun k => Times (axis (nth k corners []) i) (Var w k)).
Definition InHull (w : block) (corners : list (list Q)) (total : term) (v : block) : formula :=
  And (Weights w (length corners) total) (All d (fun i => Equal (Var v i) (Mixed w corners i))).

(* Heaters. The outer formulas see only the ends of the member in use, as its two conditions. *)

Definition q_weight (i j : nat) : Q :=
  match metric P with Some rows => axis (nth i rows []) j | None => if Nat.eqb i j then 1 else 0 end.
Definition on_line : bool := Nat.eqb d 1 && less 0 (q_weight 0 0).
Definition are_heaters (powers : list Q) : bool := on_line && forallb (less 0) powers.

Definition Locked (c : block) (k : nat) := Or (Equal (Var c k) 0) (Equal (Var c k) 1).
Definition Heats (powers : list Q) (c w : block) (allowed : term -> formula) (v : block) : formula :=
  let n := length powers in
  Provided (are_heaters powers)
    (if inner
     then And (All n (fun k =>
       And (allowed (Var w k)) (Or (negate (Locked c k)) (Equal (Var w k) (Var c k)))))
              (Equal (Var v 0) (Minus 0 (Sum n (fun k => Times (axis powers k) (Var w k)))))
     else And (And (Le (- q_sum n (axis powers)) (Var c 0)) (Le (Var c 0) (Var v 0)))
              (And (Le (Var v 0) (Var c 1)) (Le (Var c 1) 0))).

Definition NearestHeat (powers : list Q) (z : block) : formula :=
  let y := Var Setpoint 0 in let e := Times 2 (Minus (Var z 0) y) in
  let all_free (b : Q) := All (length powers) (fun k =>
    Or (Locked Conditions k)
      (And (Equal (Var SetpointWeight k) b) (Le (Times (2 * b - 1) e) (axis powers k)))) in
  Provided (are_heaters powers)
    (if inner then Or (all_free 0) (all_free 1)
     else And (Or (Le e (greatest powers)) (Le (Var Conditions 1) y))
              (Or (Le (Minus 0 e) (greatest powers)) (Le y (Var Conditions 0)))).

(* Requests *)

Definition OnGrid (v : block) : formula :=
  match rounding P with
  | None => Truth true
  | Some (_, step, _) => All d (fun i => Whole (Times (/ step) (Var v i)))
  end.

Definition is_triangle (tan_phi : Q) : bool := Nat.eqb d 2 && Qle_bool 0 tan_phi.
Definition InTriangle (p_max tan_phi : Q) (c w v : block) : formula :=
  Provided (is_triangle tan_phi) (And (Le (Var c 0) p_max) (InHull w (triangle tan_phi) (Var c 0) v)).

Definition Spans (S : @feasible Q) (c : block) : formula :=
  match S with
  | Union parts => InHull RequestWeight (concat parts) 1 Request
  | Heaters powers => Heats powers c RequestWeight (fun on => And (Le 0 on) (Le on 1)) Request
  | PV p_max tan_phi => InTriangle p_max tan_phi c RequestWeight Request
  end.

Definition MayRequest (D : @device Q) (c : block) : formula :=
  And (OnGrid Request)
    match requests D with
    | OwnHull => Spans (setpoints D) c
    | HullOf corners headroom =>
        let n := length corners in
        And (Weights RequestWeight n 1) (All d (fun i =>
          let p := Mixed RequestWeight corners i in
          let mean := q_sum n (fun k => axis (nth k corners []) i) / inject_Z (Z.of_nat n) in
          Equal (Var Request i) (Plus p (Times headroom (Minus mean p)))))
    end.

Definition NoRequest : formula := All d (fun i => Equal (Var Request i) 0).

(* From the errors that come in, to z *)

Definition Rounds (m : mode) (v n : term) : formula :=
  let down (v : term) := And (Le n v) (Lt v (Plus n 1)) in
  And (Whole n)
    match m with
    | Down => down v
    | Up => And (Le v n) (Lt n (Plus v 1))
    | HalvesUp => down (Plus v (1 # 2))
    | TowardsZero => And (And (Lt v (Plus n 1)) (Lt n (Plus v 1)))
      (Or (And (Le 0 v) (Le n v)) (And (Lt v 0) (Le v n)))
    end.

Definition Clamps (b : list (Q * Q)) (i : nat) (v result : term) : formula :=
  match nth_error b i with
  | None => Equal result v
  | Some (low, high) =>
      let least := if Qle_bool low high then low else high in
      And (And (Le least result) (Le result high))
          (Or (Equal result v) (Or (And (Le v least) (Le result least)) (And (Le high v) (Le high result))))
  end.

Definition Forms (from : nat -> block) : formula :=
  let n := length (weights P) in
  All d (fun i =>
    let share t := Times (axis (weights P) t) (Var (from t) i) in
    let clamped v := And (Clamps (clamp_error P) i v (Var Carried i))
                         (Clamps (clamp_input P) i (Plus (Var Carried i) (Var Request i)) (Var Input i)) in
    match rounding P with
    | None => clamped (Sum n share)
    | Some (m, step, EachSum) =>
        And (Rounds m (Times (/ step) (Sum n share)) (Var (Share 0) i))
          (clamped (Times step (Var (Share 0) i)))
    | Some (m, step, EachTap) =>
        And (All n (fun t => Rounds m (Times (/ step) (share t)) (Var (Share t) i)))
            (clamped (Times step (Sum n (fun t => Var (Share t) i))))
    end).

(* Nearest setpoints *)

Definition q_minus (b a : list Q) (i : nat) : Q := axis b i - axis a i.
Definition q_slope (b a : list Q) (i : nat) : Q :=
  q_sum d (fun j => (q_weight i j + q_weight j i) * q_minus b a j).
Definition Gain (z : block) (b a : list Q) : term :=
  Sum d (fun i => Times (q_slope b a i) (Minus (Var z i) (Var Setpoint i))).
Definition q_distance (b a : list Q) : Q := q_sum d (fun i => q_slope b a i * q_minus b a i) * (1 # 2).

Definition Supports (corners : list (list Q)) (z : block) : formula :=
  let n := length corners in
  All n (fun k => Or (Le (Var SetpointWeight k) 0)
                     (All n (fun l => Le (Gain z (nth l corners []) (nth k corners [])) 0))).

Definition ends (corners : list (list Q)) : option (Q * Q) :=
  match corners with
  | [a] => Some (axis a 0, axis a 0)
  | [a; b] => if Qle_bool (axis a 0) (axis b 0) then Some (axis a 0, axis b 0) else None
  | _ => None
  end.

Definition ClearOf (corners : list (list Q)) (z : block) : formula :=
  let y := Var Setpoint 0 in let mirrored := Minus (Times 2 (Var z 0)) y in
  match ends corners with
  | Some (l, u) =>
      Provided on_line (Or (Equal (Var z 0) y)
        (Or (And (Le y l) (Le mirrored l)) (And (Le u y) (Le u mirrored))))
  | None => Provided false (Truth true)
  end.

Definition parts_of (S : @feasible Q) : nat := match S with Union parts => length parts | _ => 1%nat end.

Definition Offers (S : @feasible Q) (k : nat) : formula :=
  match S with
  | Union parts => InHull SetpointWeight (nth k parts []) 1 Setpoint
  | Heaters powers => Heats powers Conditions SetpointWeight (fun on => Or (Equal on 0) (Equal on 1)) Setpoint
  | PV p_max tan_phi => InTriangle p_max tan_phi Conditions SetpointWeight Setpoint
  end.

(* The setpoint, which is in part k, is no farther from z than any point of part j. *)
Definition NoFarther (S : @feasible Q) (z : block) (k j : nat) : formula :=
  match S with
  | Union parts =>
      match nth k parts [], nth j parts [] with
      | [a], [b] => Le (Gain z b a) (q_distance b a)
      | own, other => if Nat.eqb j k then Supports own z else ClearOf other z
      end
  | Heaters powers => NearestHeat powers z
  | PV _ tan_phi => Provided (is_triangle tan_phi) (Supports (triangle tan_phi) z)
  end.

(* Choices and holds *)

Definition Was (s k : nat) : formula :=
  And (Equal (SetOf Before) (Count s)) (Equal (PartOf Before) (Count k)).

Definition ByOrder (S : @feasible Q) (k j : nat) (if_higher if_lower : Q -> Q -> formula) : formula :=
  match S with
  | Union parts =>
      match nth k parts [], nth j parts [] with
      | [a], [b] => let y := axis a 0 in let p := axis b 0 in
          Provided (Nat.eqb d 1)
            (if less y p then if_higher y p else if less p y then if_lower y p else Truth true)
      | _, _ => Provided false (Truth true)
      end
  | _ => Provided false (Truth true)
  end.

Definition Picks (D : @device Q) (s k : nat) : formula :=
  let S := setpoints D in let v := Var Seen 0 in
  match choice D with
  | Nearest => All (parts_of S) (NoFarther S Seen k)
  | Floor => All (parts_of S) (fun j => ByOrder S k j (fun _ p => Lt v p) (fun y _ => Le y v))
  | Ceiling => All (parts_of S) (fun j => ByOrder S k j (fun y _ => Le v y) (fun _ p => Lt p v))
  | Thresholds t h =>
      let with_margin other (f : Q -> formula) :=
        if Qeq_bool h 0 then f 0 else If (Was s k) (f (- h)) (If (Was s other) (f h) (f 0)) in
      All (length t) (fun j => if Nat.ltb j k then with_margin j (fun margin => Le (axis t j + margin) v)
                               else with_margin (Datatypes.S j) (fun margin => Le v (axis t j - margin)))
  end.

Definition Disturbs (z : block) : formula :=
  All d (fun i => let shift := Minus (Var Seen i) (Var z i) in
                  match nth_error (noise P) i with
                  | Some (low, high) => And (Le low shift) (Le shift high)
                  | None => Equal shift 0
                  end).

Definition q_corners (s k : nat) : list (list Q) :=
  match setpoints (device_of P s) with Union parts => nth k parts [] | _ => [] end.

(* The parts, of any set, to which a step in this one is no switch. *)
Definition twins (s k : nat) : list (nat * nat) :=
  let own := q_corners s k in
  flat_map (fun t => map (pair t) (filter (fun l => same (same Qeq_bool) (q_corners t l) own)
                                          (seq 0 (parts_of (setpoints (device_of P t))))))
           (seq 0 (length (sets P))).

Definition Dwells (s k : nat) : formula :=
  let steps := (nth k (dwell (device_of P s)) 1 - 1)%Z in
  if Z.eqb steps 0 then Equal (HeldOf After) 0
  else Provided (Nat.ltb 0 (length (q_corners s k)))
         (If (Among (twins s k) (fun '(t, l) => Was t l))
             (Equal (HeldOf After) 0) (Equal (HeldOf After) (inject_Z steps))).

Definition IsHeld (s : nat) : formula :=
  And (Lt 0 (HeldOf Before)) (And (Equal (SetOf Before) (Count s)) (Le 0 (PartOf Before))).

Definition Chooses (z : block) (s k : nat) : formula :=
  let D := device_of P s in
  And (Offers (setpoints D) k)
      (If (IsHeld s)
          (And (Was s k) (And (Equal (HeldOf After) (Minus (HeldOf Before) 1))
            (NoFarther (setpoints D) z k k)))
          (And (And (Disturbs z) (Picks D s k)) (Dwells s k))).

Definition Leaves (z : block) : formula :=
  All d (fun i => Equal (Var Error i) (Minus (Var z i) (Var Setpoint i))).

Definition Follows : formula :=
  If (Lt (PartOf Before) 0) (Equal (SetOf After) (SetOf Before))
     match transitions P with
     | Some pairs => Among pairs (fun '(a, b) =>
       And (Equal (SetOf Before) (Count a)) (Equal (SetOf After) (Count b)))
     | None => Truth true
     end.

Definition Begins : formula :=
  And (And (Equal (PartOf After) (-1)) (Equal (HeldOf After) 0))
      (And (OnGrid Error) (Among (initial P) (fun piece => InHull SetpointWeight piece 1 Error))).
End Encoding.

Definition Keeps (d : nat) (to : @promise Q) : formula :=
  And match norm_squared to with Some most => Le (Sum d (Var Square)) most | None => Truth true end
      (All d (fun i => match nth_error (limits to) i with
                       | Some (low, high) => And (Le low (Var Error i)) (Le (Var Error i) high)
                       | None => Truth true
                       end)).
