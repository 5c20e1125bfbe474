(* Evidence comes as hexadecimal numerals, which Rocq reads fastest. Nothing is proved of the reading:
   whatever it gives is checked. *)

Require Import QArith List.
Import ListNotations.

Inductive line := Line (digits : Number.uint).
Definition digits_of (l : line) := let 'Line digits := l in digits.
Declare Scope line_scope.
Delimit Scope line_scope with line.
Number Notation line Line digits_of : line_scope.

(* A number is written in base 8, the highest digit first, with 8 added to every digit but the last. *)
Fixpoint scanned (digits : Hexadecimal.uint) (high : N) (found : list N) : N * list N :=
  let more (digit : N) rest := scanned rest (digit + N.shiftl high 3)%N found in
  let last (digit : N) rest := scanned rest 0%N ((digit + N.shiftl high 3)%N :: found) in
  match digits with
  | Hexadecimal.Nil => (high, found)
  | Hexadecimal.D0 r => last 0%N r | Hexadecimal.D1 r => last 1%N r | Hexadecimal.D2 r => last 2%N r
  | Hexadecimal.D3 r => last 3%N r | Hexadecimal.D4 r => last 4%N r | Hexadecimal.D5 r => last 5%N r
  | Hexadecimal.D6 r => last 6%N r | Hexadecimal.D7 r => last 7%N r | Hexadecimal.D8 r => more 0%N r
  | Hexadecimal.D9 r => more 1%N r | Hexadecimal.Da r => more 2%N r | Hexadecimal.Db r => more 3%N r
  | Hexadecimal.Dc r => more 4%N r | Hexadecimal.Dd r => more 5%N r | Hexadecimal.De r => more 6%N r
  | Hexadecimal.Df r => more 7%N r
  end.

Definition numbers (pages : list (list line)) : list N :=
  rev' (snd (fold_left (fun '(high, found) l =>
    match digits_of l with Number.UIntHexadecimal digits => scanned digits high found | _ =>
      (high, found) end)
    (concat pages) (0%N, []))).

Definition reader (A : Type) := list N -> A * list N.
Definition give {A} (a : A) : reader A := fun rest => (a, rest).
Notation "'read' x <- first ; next" := (fun input => let '(x, rest) := first input in next rest)
  (at level 200, x name, first at level 100, next at level 200).

Definition a_number : reader N := fun input => match input with [] => (0%N, []) | n :: rest => (n, rest) end.
Definition a_count : reader nat := read n <- a_number; give (N.to_nat n).
Definition a_positive : reader positive := read n <- a_number; give (N.succ_pos n).
(* The lowest bit is the sign. *)
Definition an_integer : reader Z :=
  read n <- a_number; give (if N.odd n then Z.opp (Z.of_N (N.div2 n)) else Z.of_N (N.div2 n)).
Definition a_fraction : reader Q := read n <- an_integer; read d <- a_positive; give (n # d).
Definition a_pair {A B} (a : reader A) (b : reader B) : reader (A * B) :=
  read x <- a; read y <- b; give (x, y).
Definition a_list {A} (item : reader A) : reader (list A) := fun input =>
  let '(n, rest) := a_number input in
  let '(items, rest) :=
    N.iter n (fun '(items, rest) => let '(x, rest) := item rest in (x :: items, rest)) ([], rest) in
  (rev' items, rest).
