(* The theorems of Cover.v are not vacuous: the setpoints {0, 1, 2} on a line meet all their hypotheses,
   with the invariant set [-1/2, 1/2]. That is W_1 itself, so `cover` cannot be improved here. *)

Require Import Rbase Lra Lia List.
From Driftproof Require Import Vectors Cover Loop Paper.
Import ListNotations.
Open Scope R_scope.

Definition line : list point := [[0]; [1]; [2]].
Definition half (e : vector) : Prop := - (1 / 2) <= e 0%nat <= 1 / 2.

Local Ltac arithmetic := unfold half in *; in_numbers; nra.

Example middle_cell : forall w, cell 1 line [1] w <-> half w.
Proof.
  split.
  - intros inside. pose proof (inside [0] ltac:(simpl; auto)). pose proof (inside [2] ltac:(simpl; auto)).
    arithmetic.
  - intros ? p [<-|[<-|[<-|[]]]]; arithmetic.
Qed.

Example half_is_invariant : invariant 1 [line] half.
Proof.
  apply invariance_is_the_papers. intros ? [<-|[]] e x y e' ? allowed listed left nearest.
  assert (0 <= x 0%nat <= 2).
  { apply (hull_range 1 line); auto. intros p [<-|[<-|[<-|[]]]]; arithmetic. }
  specialize (left 0%nat ltac:(lia)). pose proof (nearest [1] ltac:(simpl; auto)).
  destruct listed as [<-|[<-|[<-|[]]]]; [| now apply middle_cell |]; arithmetic.
Qed.

Example hypotheses_of_cover :
  In [1] line /\ bounded 1 (cell 1 line [1]) /\ invariant 1 [line] half /\ exists e, half e /\ is_zero 1 e.
Proof.
  split; [simpl; auto|]. split; [|split; [exact half_is_invariant|]].
  - exists 1. intros w ?%middle_cell. arithmetic.
  - exists (fun _ => 0). split; [arithmetic | easy].
Qed.

(* `extended` also speaks of an end of the line, whose cell is not bounded. *)
Example hypotheses_of_extended : In [0] line /\ cell 1 line [0] (fun _ => 1 / 2) /\ cone 1 line [0] (fun _ => 1 / 2).
Proof.
  split; [simpl; auto|]. split.
  - intros p [<-|[<-|[<-|[]]]]; arithmetic.
  - exists 2. split; [lra|]. apply (hull_ext 1 line (coordinates [1])); [apply hull_point; simpl; auto|].
    intros [|] ?; [arithmetic | lia].
Qed.

Print Assumptions middle_cell.
Print Assumptions half_is_invariant.
Print Assumptions hypotheses_of_cover.
Print Assumptions hypotheses_of_extended.
