(* The evidence for an upper bound: an invariant set, and the proof that it is one. *)

Require Import QArith Qreals Rbase List.
From Driftproof Require Import Loop Formulas Prover Bounds Reading.
Import ListNotations.

Definition a_comparison : reader formula :=
  read is_strict <- a_number; read constant <- an_integer;
  read summands <- a_list (a_pair (a_pair a_count a_count) an_integer);
  let t := fold_left (fun t '(b, i, c) =>
    Plus t (Times (inject_Z c) (Var (ranked b) i))) summands (inject_Z constant) in
  give (if N.eqb is_strict 0 then Le t 0%Q else Lt t 0%Q).

Definition an_inference (rule : N) : reader inference :=
  match rule with
  | 3%N => read place <- a_count; read path <- a_list a_count; give (Pick place path)
  | 4%N => read f <- a_comparison; give (Split f)
  | 5%N => read wholes <- a_list (a_pair a_count an_integer); read n <- an_integer; give (Cut wholes n)
  | _ => read i <- a_count; read low <- a_fraction; read high <- a_fraction; give (Secant i low high)
  end.

Fixpoint a_proof (fuel : list N) (input : list N) : proof * list N :=
  match fuel, input with
  | _ :: fuel, rule :: input =>
      match rule with
      | 0%N => read multipliers <- a_list (a_pair a_count a_positive); give (Farkas multipliers)
      | 1%N => read one <- a_proof fuel; read other <- a_proof fuel; give (Cases one other)
      | 2%N => read place <- a_count; read p <- a_proof fuel; give (Keep place p)
      | _ => read i <- an_inference rule; read p <- a_proof fuel; give (Infer i p)
      end input
  | _, _ => (Farkas [], [])
  end.

Definition confirms (P : @problem Q) (to : promise) (evidence : list (list line)) : bool :=
  let '(regions, rest) := a_list (a_list (a_list an_integer)) (numbers evidence) in
  proves P to regions (fst (a_proof rest rest)).

Theorem sound P to evidence : confirms P to evidence = true -> forall e, occurs Q2R P e -> keeps Q2R P to e.
Proof. unfold confirms. destruct (a_list _ _). apply proves_sound. Qed.
