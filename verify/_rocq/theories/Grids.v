(* With rounding, every z and every error is a multiple of the step, if the setpoints and clamps are. *)

Require Import QArith Qreals Lia Lra Rbase Rbasic_fun Bool List.
From Driftproof Require Import Loop Formulas Geometry Encoding Meaning.
Import ListNotations.
Open Scope R_scope.

Section Grids.
Variable P : @problem Q.
Notation on_grid := (on_grid Q2R P).

Definition fits_grid : bool :=
  match rounding P with
  | None => true
  | Some (_, step, _) =>
      let fits q := is_whole (q / step) in
      let part_fits part := match part with [p] => forallb fits p | _ => false end in
      less 0 step && forallb (fun '(low, high) => fits low && fits high) (clamp_error P ++ clamp_input P) &&
      forallb (fun D => match setpoints D with Union parts => forallb part_fits parts | _ =>
        false end) (sets P)
  end.
Hypothesis fits : fits_grid = true.

Lemma fits_whole q step : is_whole (q / step) = true -> whole (Q2R q / Q2R step).
Proof. intros H%is_whole_value. unfold Qdiv in H. rewrite Q2R_mult, real_inverse in H. eexists. exact H. Qed.

Lemma zero_on_grid v : (for i < (dimension P), v i = 0) -> on_grid v.
Proof.
  unfold Loop.on_grid. destruct (rounding P) as [[[]]|]; [|easy]. intros H i ->%H. exists 0%Z.
  apply Rmult_0_l.
Qed.

Lemma request_on_grid m x : allows Q2R P m x -> on_grid x.
Proof. unfold allows. destruct (part m), (initial_is_z P); try (now intros []). apply zero_on_grid. Qed.

Lemma input_on_grid errors x z : on_grid x -> forms Q2R P errors x z -> on_grid z.
Proof.
  unfold fits_grid, Loop.on_grid, forms, carried in *. destruct (rounding P) as [[[m step] each]|]; [|easy].
  apply andb_prop in fits as [[Hs%real_less Hc]%andb_prop _]. rewrite real_0 in Hs.
  rewrite forallb_forall in Hc.
  assert (C : forall b i v, incl b (clamp_error P ++ clamp_input P) -> whole (v / Q2R step) ->
    whole (clamp Q2R b i v / Q2R step)).
  { intros b i v I W. unfold clamp. destruct (nth_error b i) as [[low high]|] eqn:E; [|easy].
    apply nth_error_In, I, Hc, andb_prop in E as [?%fits_whole ?%fits_whole].
    apply Rmin_case; [|apply Rmax_case]; easy. }
  assert (W : forall v, whole (round m v)).
  { intros v. destruct m; simpl; try destruct (Rle_dec _ _); try apply whole_opp; eexists; unfold floor;
      reflexivity. }
  assert (D : forall v, whole v -> whole (Q2R step * v / Q2R step))
    by (intros v; now replace (_ / _) with v by (field; lra)).
  intros X H i Hi. rewrite H by easy. apply C; [apply incl_appr, incl_refl|]. rewrite Rdiv_plus_distr.
  apply whole_plus; [|now apply X]. apply C; [apply incl_appl, incl_refl|]. destruct each; apply D; [easy|].
  clear H. induction (length (weights P)); [now exists 0%Z|apply whole_plus; auto].
Qed.

Lemma error_on_grid before z now : on_grid z -> chooses Q2R P before z now ->
  (for i < (dimension P), error now i = z i - setpoint now i) -> on_grid (error now).
Proof.
  intros Z (k & _ & Y & _) E. unfold fits_grid, Loop.on_grid in *.
  destruct (rounding P) as [[[m step] each]|]; [|easy].
  pose proof (offers_part _ _ _ _ _ Y) as Hk. apply andb_prop in fits as [_ H]. rewrite forallb_forall in H.
  specialize (H (device_of P (set now)) (nth_In _ _ (part_set _ _ _ Hk))).
  destruct (setpoints _) as [parts| |]; try easy. rewrite forallb_forall in H.
  specialize (H _ (nth_In _ [] Hk)).
  cbn [offers] in Y. unfold point in *. destruct (nth k parts []) as [|p []]; try easy.
  rewrite in_one_point in Y.
  intros i Hi. rewrite E, Y, Rdiv_minus_distr, real_axis by easy.
  apply whole_plus; [now apply Z|apply whole_opp].
  destruct (nth_in_or_default i p 0%Q) as [I| ->]; [now apply fits_whole, (proj1 (forallb_forall _ _) H)|].
  exists 0%Z. rewrite real_0. apply Rmult_0_l.
Qed.
End Grids.
