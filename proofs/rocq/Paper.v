(* The paper's dynamics as a problem of Loop.v, and the words in which Cover.v and ThinSets.v are stated.
   Whoever trusts those statements has to read this file and Loop.v, but nothing in lemmas/.
   They import these two last, so that no file of lemmas can give a word another meaning. *)

Require Import Rbase List.
From Driftproof Require Import Loop.
Import ListNotations.
Open Scope R_scope.

(* A point is a list of any reals. Coordinates that it lacks are 0, so [] is the origin. *)
Notation point := (list R).
Definition as_is (r : R) : R := r.
Definition coordinates : point -> vector := vector_of as_is.

Definition plain_device (points : list point) : device :=
  {| setpoints := Points points; requests := OwnHull; dwell := []; choice := Nearest |}.

(* Finite sets of points in dimension d, of which any may follow any. Every other key has its default. *)
Definition paper_loop (d : nat) (kind : prediction_kind) (collection : list (list point)) (start : point) :=
  {| dimension := d; sets := map plain_device collection; transitions := None; prediction := kind;
     initial := [[start]]; initial_is_z := false; carry := 1; clamp_error := [];
     clamp_input := []; metric := None; noise := []; rounding := None; kernel := [] |}.

Section Dimension.
Variable d : nat.

(* A vector has an entry for every natural number. Only the first d count in anything below. *)
Definition dot (a b : vector) : R := sum d (fun i => a i * b i).
Definition norm2 (a : vector) : R := dot a a.
Definition is_zero (a : vector) : Prop := for i < d, a i = 0.
Definition bounded (A : vector -> Prop) : Prop := exists most, forall a, A a -> norm2 a <= most.

(* Of its problem, `in_hull` reads the dimension alone. *)
Definition hull : list point -> vector -> Prop := in_hull as_is (paper_loop d Perfect [] []).

(* W_c, the Voronoi cell of c shifted by -c: no point is nearer to c + w than c is. *)
Definition cell (points : list point) (c : point) (w : vector) : Prop :=
  forall p, In p points -> norm2 w <= norm2 (fun i => coordinates c i + w i - coordinates p i).

(* T_c, the directions in which one can move from c and stay in the hull. *)
Definition cone (points : list point) (c : point) (w : vector) : Prop :=
  exists k, 0 < k /\ hull points (fun i => coordinates c i + k * w i).

(* No step under perfect prediction leads out of Q. The paper holds no setpoint, so no hold is in force. *)
Definition invariant (collection : list (list point)) (Q : vector -> Prop) : Prop :=
  forall before now, held before = 0%Z -> Q (error before) ->
    step as_is (paper_loop d Perfect collection []) before (fun _ => error before) now -> Q (error now).

(* The same for one set, without states: e' = e + x - y for a request x and a nearest point y. *)
Definition stays_in (points : list point) (Q : vector -> Prop) : Prop :=
  forall e x y e', Q e -> hull points x -> In y points ->
    (for i < d, e' i = e i + x i - coordinates y i) -> cell points y e' -> Q e'.

End Dimension.
