(* The evidence for a refutation: a run, or an image up to the pixel that breaks the promise. *)

Require Import QArith Qreals Rbase List.
From Driftproof Require Import Loop Formulas Runs Reading.
Import ListNotations.

(* Each entry says how many zeros stand before it. *)
Definition a_vector : reader (list Q) :=
  read entries <- a_list (a_pair a_count a_fraction);
    give (flat_map (fun '(zeros, q) => repeat 0%Q zeros ++ [q]) entries).

Definition a_step : reader given :=
  read s <- a_count; read k <- a_count; read h <- an_integer;
  read x <- a_vector; read y <- a_vector; read shift <- a_vector; read c <- a_vector;
  read x_weights <- a_vector; read y_weights <- a_vector;
  give (Build_given s k h x y shift c x_weights y_weights).

Definition a_state : reader table :=
  read status <- a_vector; read c <- a_vector; read e <- a_vector; read w <- a_vector;
  give (fun b => match b with After => status | Conditions => c | Error => e | _ => w end).

(* A step that comes often is written once, and then named by its place. *)
Definition a_place (steps : list given) : reader given := fun input =>
  let '(n, rest) := a_count input in (nth n steps (Build_given 0 0 0 [] [] [] [] [] []), rest).

Definition a_stretch (steps : list given) : reader stretch :=
  read n <- a_number;
  match n with
  | N0 => read g <- a_place steps; give (Once g)
  | Npos n => read late <- a_state; read word <- a_list (a_pair (a_place steps) (a_place steps));
    give (Block n late word)
  end.

Definition an_opening := a_pair (a_pair (a_list (a_pair a_fraction a_vector)) a_state) (a_list a_step).
Definition a_scan (steps : list given) := a_pair a_positive (a_list (a_place steps)).

Definition confirms (P : @problem Q) (to : promise) (evidence : list (list line)) : bool :=
  let '(squares, start, steps, rest) := an_opening (numbers evidence) in
  match kernel P with
  | [] => run_breaks P to squares start (fst (a_list (a_stretch steps) rest))
  | _ => let '(width, pixels, _) := a_scan steps rest in image_breaks P to squares width start pixels
  end.

Theorem sound P to evidence : confirms P to evidence = true -> exists e, occurs Q2R P e /\ ~ keeps Q2R P to e.
Proof.
  unfold confirms. destruct (an_opening _) as [[[]]]. destruct (kernel P); [apply run_breaks_sound|].
  destruct (a_scan _ _) as [[]]. apply image_breaks_sound.
Qed.
