(* An image can follow a run of the one-tap loop, however long: its pixels lie in bands, and all those of
  a band
   have the error of one step. A pixel takes its errors from its own band and the one before. *)

Require Import QArith Qreals Lia Lra Rbase List.
From Driftproof Require Import Loop Formulas.
Import ListNotations.

Section Bands.
Variable P : @problem Q.
Notation zero := (fun _ : nat => 0%R).
Notation taps := (length (kernel P)).
Open Scope Z_scope.

(* A step that depends on nothing but the errors that come in. *)
Definition pixel (errors : nat -> vector) (e : vector) : Prop :=
  exists now, error now = e /\ held now = 0 /\ part now <> None /\ (set now < length (sets P))%nat /\
    forall before, held before = 0 -> follows P before now -> step Q2R P before errors now.
Definition band (earlier e : vector) : Prop :=
  forall errors, (for t < taps, errors t = earlier \/ errors t = e) -> pixel errors e.

(* Each tap comes from at most `reach` back along the slant, on which a row counts as `lag` columns. *)
Variables lag reach : Z.
Hypothesis slant : 0 <= lag /\ 1 <= reach /\
  forall down across w, In (down, across, w) (kernel P) -> 0 <= down <= reach /\
    1 <= lag * down + across <= reach.

(* The errors by their depth behind the last pixel. From `far` on, the band before is the edge of the
  image. *)
Definition profile (at_depth : Z -> vector) (far : Z) : Prop :=
  0 <= far /\ forall depth, 1 <= depth -> exists earlier, band earlier (at_depth depth) /\
    (far <= depth -> earlier = zero) /\
    forall other, depth <= other <= depth + reach -> at_depth other = earlier \/
      at_depth other = at_depth depth.
Definition banded (e : vector) : Prop :=
  exists at_depth far, profile at_depth far /\ forall depth, 1 <= depth <= reach -> at_depth depth = e.

Lemma next_band earlier e : earlier = zero \/ banded earlier -> band earlier e -> banded e.
Proof.
  intros [->|(old & far & [Far Old] & Near)] B.
  - exists (fun _ => e), 0. repeat split; [lia|]. intros. exists zero. auto.
  - exists (fun depth => if depth <=? reach then e else old (depth - reach)), (far + reach + 1).
    split; [split; [lia|]|intros depth ?]; [intros depth ?|]; destruct (Z.leb_spec depth reach);
      [| |easy|lia].
    + exists earlier. repeat split; [easy|lia|]. intros other ?.
      destruct (Z.leb_spec other reach); [now right|left; apply Near; lia].
    + destruct (Old (depth - reach) ltac:(lia)) as (p & ? & Edge & Same). exists p.
      repeat split; [easy|intros; apply Edge; lia|].
      intros other ?. destruct (Z.leb_spec other reach); [lia|apply Same; lia].
Qed.

Hypothesis any_order : transitions P = None.
Hypothesis from_zero : on_grid Q2R P zero /\ exists piece, In piece (initial P) /\ in_hull Q2R P piece zero.
(* For the pixels on which the last does not depend. *)
Hypothesis never_stuck : forall errors, exists e, pixel errors e.

(* An image so far has these errors, and may go on in any set. *)
Definition is_scanned (width : Z) (errors : list vector) : Prop :=
  forall now, (set now < length (sets P))%nat -> exists before past,
    run Q2R P width (before :: past) /\ held before = 0 /\ follows P before now /\
      map error (before :: past) = errors.

Lemma nothing_scanned width : is_scanned width [zero].
Proof.
  intros now ?. exists (Build_state (set now) zero None 0 zero zero zero), []. split; [|easy].
  now constructor.
Qed.

Lemma one_more width errors e : is_scanned width errors -> pixel (source P zero width errors) e ->
  is_scanned width (e :: errors).
Proof.
  intros H (now & <- & ? & ? & (before & past & ? & ? & ? & <-)%H & Step) next _.
  exists now, (before :: past).
  repeat split; [constructor; auto|easy|]. unfold follows. rewrite any_order. now destruct (part now).
Qed.

Section Picture.
Variables (at_depth : Z -> vector) (far : Z) (e : vector).
Hypothesis is_profile : profile at_depth far.
Hypothesis last_pixel :
  forall errors, (for t < taps, exists depth, 1 <= depth <= reach /\ errors t = at_depth depth) ->
  pixel errors e.

(* The last pixel has this row and column. All that it depends on, down to the depth `far`, is inside. *)
Let side := far + reach.
Let width := side + lag * side + 1.
Let behind r c := lag * (side - r) + (side - c).
Let matters r c := r <= side /\ 0 <= behind r c.
Let depth_of r c := Z.max (side - r) (behind r c).
Let wanted r c := if depth_of r c =? 0 then e else at_depth (depth_of r c).

Let as_wanted (count : Z) (errors : list vector) := Z.of_nat (length errors) = count + 1 /\
  forall back r c, 0 <= c < width -> count - 1 - Z.of_nat back = r * width + c ->
    (r < 0 -> nth back errors zero = zero) /\ (0 <= r -> matters r c -> nth back errors zero = wanted r c).

Lemma sources r c errors t : 0 <= c < width -> matters r c -> as_wanted (r * width + c) errors ->
  (t < taps)%nat ->
  far <= depth_of r c /\ 1 <= depth_of r c /\ source P zero width errors t = zero \/
  exists depth, Z.max 1 (depth_of r c) <= depth <= depth_of r c + reach /\
    source P zero width errors t = at_depth depth.
Proof.
  intros C [M1 M2] [L W] T. unfold source. apply nth_error_Some in T.
  destruct (nth_error _ t) as [[[down across] w]|] eqn:E; [|easy].
  destruct slant as (? & ? & S), is_profile as [? _]. apply nth_error_In, S in E. clear S.
  unfold vector in *. rewrite L, Z.add_simpl_r, (Z.add_comm _ c). rewrite Z.mod_add, Z.mod_small by lia.
  assert (B : behind (r - down) (c - across) = behind r c + (lag * down + across)) by (unfold behind; ring).
  assert (Inside : depth_of r c <= far -> 0 <= r - down /\ 0 <= c - across < width).
  { unfold depth_of, width. intros. assert (0 <= side - (r - down) <= side) by (unfold side in *; lia).
    assert (0 <= lag * (side - (r - down)) <= lag * side) by nia. unfold behind in B at 1.
    unfold side in * |- *. lia. }
  destruct (Z.leb_spec 0 (c - across)), (Z.ltb_spec (c - across) width); cbn [andb];
    try (left; repeat split; lia).
  assert (0 <= down * width + across - 1) by (assert (down = 0 \/ 1 <= down) as [->|] by lia; nia).
  destruct (W (Z.to_nat (down * width + across - 1)) (r - down) (c - across)) as [Above Within]; [lia|lia|].
  destruct (Z_lt_le_dec (r - down) 0); [left; repeat split; auto; lia|right].
  exists (depth_of (r - down) (c - across)). rewrite Within by (unfold matters; lia).
  unfold wanted. destruct (Z.eqb_spec (depth_of (r - down) (c - across)) 0); unfold depth_of in
    *; [lia|split; [lia|easy]].
Qed.

Lemma wanted_pixel r c errors : 0 <= c < width -> matters r c -> as_wanted (r * width + c) errors ->
  pixel (source P zero width errors) (wanted r c).
Proof.
  intros C M W. pose proof (sources r c errors) as S. unfold wanted. destruct (Z.eqb_spec (depth_of r c) 0).
  - apply last_pixel. intros t T. destruct (S t C M W T) as [|(depth & ? & ?)]; [lia|]. exists depth.
    split; [lia|easy].
  - destruct (proj2 is_profile (depth_of r c)) as (earlier & B & Edge & Same);
      [unfold depth_of, matters in *; lia|].
    apply B. intros t T.
    destruct (S t C M W T) as [(<-%Edge & _ & ?)|(depth & ? & ->)]; [now left|apply Same; lia].
Qed.

Lemma wide : 0 <= side < width.
Proof. destruct slant as (? & ? & _), is_profile as [? _]. unfold width, side. nia. Qed.

Lemma scanned_up_to count : 0 <= count -> exists errors, is_scanned width errors /\ as_wanted count errors.
Proof.
  pose proof wide. revert count. apply natlike_ind.
  - exists [zero]. split; [apply nothing_scanned|]. split; [easy|]. intros back r c ? ?.
    split; [now destruct back as [|[]]|nia].
  - intros count ? (errors & Scanned & W). pose proof (Z.mod_pos_bound count width ltac:(lia)) as C.
    assert (E : count = count / width * width + count mod width)
      by (rewrite Z.mul_comm; apply Z.div_mod; lia).
    revert E C. generalize (count / width) (count mod width). intros r c -> C.
    assert (exists next, pixel (source P zero width errors) next /\ (matters r c -> next = wanted r c))
      as (next & Next & Is).
    { assert (matters r c \/ ~ matters r c) as [|] by (unfold matters; lia); [eauto using wanted_pixel|].
      destruct (never_stuck (source P zero width errors)) as [any ?]. now exists any. }
    exists (next :: errors). split; [now apply one_more|]. destruct W as [L W]. split; [simpl length; lia|].
    intros [|back] r' c' ? ?; [|apply W; lia]. assert (r' = r) as -> by nia. assert (c' = c) as -> by lia.
    split; [nia|auto].
Qed.

Lemma picture : occurs Q2R P e.
Proof.
  pose proof wide. destruct (scanned_up_to (side * width + side) ltac:(nia)) as (errors & Scanned & W).
  destruct (wanted_pixel side side errors)
    as (now & E & _ & _ & (before & past & ? & ? & ? & <-)%Scanned & ?);
    [easy|unfold matters, behind; lia|easy|].
  exists width, now, (before :: past). repeat split; [lia|constructor; auto| |easy].
  rewrite E. unfold wanted. now replace (depth_of side side) with 0 by (unfold depth_of, behind; lia).
Qed.
End Picture.

Theorem last_band earlier e :
  banded earlier -> (forall errors, (for t < taps, errors t = earlier) -> pixel errors e) -> occurs Q2R P e.
Proof.
  intros (at_depth & far & Profile & Near) Last. apply (picture at_depth far e Profile). intros errors H.
  apply Last.
  intros t (depth & ?%Near & ?)%H. congruence.
Qed.
End Bands.
