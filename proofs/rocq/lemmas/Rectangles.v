(* Sets in the plane whose hull is the rectangle [0, 1] x [0, height]. *)

Require Import Rbase Lra Lia List.
From Driftproof Require Import Loop Paper Vectors Cones.
Import ListNotations.
Open Scope R_scope.

Lemma both_axes (p : nat -> Prop) : p 0%nat -> p 1%nat -> for i < 2, p i.
Proof. intros ? ? [|[|]] ?; auto. lia. Qed.

Definition rectangle (height : R) (v : vector) : Prop := 0 <= v 0%nat <= 1 /\ 0 <= v 1%nat <= height.

Lemma hull_is_rectangle points height : 0 < height ->
  incl [[0; 0]; [1; 0]; [0; height]; [1; height]] points ->
  (forall p, In p points -> rectangle height (coordinates p)) ->
  forall v, hull 2 points v <-> rectangle height v.
Proof.
  intros ? corners within v. split.
  - intros inside. split; apply (hull_range 2 points); auto; intros p listed; now apply within.
  - intros [across upwards].
    assert (edge : forall y, In [0; y] points -> In [1; y] points -> hull 2 points (coordinates [v 0%nat; y])).
    { intros y left%(hull_point 2) right%(hull_point 2). apply (hull_mix _ _ _ _ _ _ left right across).
      apply both_axes; in_numbers; ring. }
    apply (hull_mix _ _ (coordinates [v 0%nat; 0]) (coordinates [v 0%nat; height]) (v 1%nat / height)).
    1, 2: apply edge; apply corners; simpl; auto.
    + now apply quotient_is_share.
    + apply both_axes; in_numbers; field; lra.
Qed.

(* The cell of a point on the bottom holds the ray downwards, and of one on the top the ray upwards. *)
Lemma edge_cell_is_unbounded points height c :
  (forall p, In p points -> rectangle height (coordinates p)) ->
  coordinates c 1%nat = 0 \/ coordinates c 1%nat = height -> ~ bounded 2 (cell 2 points c).
Proof.
  intros within [edge|edge];
    [apply ray_is_unbounded with (coordinates [0; -1]) | apply ray_is_unbounded with (coordinates [0; 1])].
  1, 3: in_numbers; lra.
  all: intros p [_ ?]%within; unfold towards; in_numbers; lra.
Qed.
