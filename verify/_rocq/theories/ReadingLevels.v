(* The evidence for a refutation by a run that stands for an image. *)

Require Import QArith Qreals Rbase List.
From Driftproof Require Import Loop Reading Runs ReadingRuns Levels.

Definition confirms (P : @problem Q) (to : promise) (evidence : list (list line)) : bool :=
  let '(squares, _, steps, rest) := an_opening (numbers evidence) in
  let a_block := a_pair (a_pair a_number a_vector) (a_list (a_pair (a_place steps) (a_place steps))) in
  let '(blocks, last, _) := a_pair (a_list a_block) (a_place steps) rest in
  levels_break P to squares blocks last.

Theorem sound P to evidence : confirms P to evidence = true -> exists e, occurs Q2R P e /\ ~ keeps Q2R P to e.
Proof.
  unfold confirms. destruct (an_opening _) as [[[]]], (a_pair _ _ _) as [[]]. apply levels_break_sound.
Qed.
