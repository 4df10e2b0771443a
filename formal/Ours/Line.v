(** * The value along a step

    For an objective that is a quartic on every line and has NMF's bounds. Its
    slope is a cubic, so Simpson's rule and the 3/8 rule are exact. *)

From NMF Require Export Ours.Rules Dynamics.Algorithm.

Record small_quartic {I} (f : objective I) := {
  quartic_smooth : polynomial_objective f;
  quartic_bounds : derivatives_within f (1 / 2) 2;
  quartic_lines : forall x d, exists a0 a1 a2 a3 a4, forall t,
    value f (along x d t) = a0 + a1 * t + a2 * t ^ 2 + a3 * t ^ 3 + a4 * t ^ 4 }.

Lemma nmf_quartic s U : small_target s U -> small_quartic (nmf s U).
Proof.
  split; [apply nmf_polynomial | now apply small_within |].
  intros. do 5 eexists. intros. apply F_along.
Qed.

Lemma advance_is_move {I} (f : objective I) eta x : advance f eta x = move f eta x.
Proof. extensionality e. unfold advance, along, direction, move, factor. ring. Qed.

(** Below its least upper bound, a set has a larger member. *)
Lemma below_lub P b a : is_lub P b -> a < b -> exists c, P c /\ a < c.
Proof.
  intros [_ least] ?. apply NNPP. intros none. enough (b <= a) by lra.
  apply least. intros c ?. apply Rnot_lt_le. eauto.
Qed.

(** A length that keeps every factor positive, and loses [rate] times Var. *)
Definition short {I} (f : objective I) eta x :=
  eta <= 2 * 10 ^ 30 /\ 0 < 1 + eta * mean f x /\
  forall e, In e (coords f) -> 0 < x e -> 0 < factor f eta x e.
Definition good {I} (f : objective I) rate eta x := 0 <= eta /\ short f eta x /\
  value f (advance f eta x) <= value f x - rate * variance f x.

Lemma capped_short {I} (f : objective I) part x b eta : capped f part x b ->
  1 / 2 <= part -> 0 <= eta -> eta * part < b -> short f eta x.
Proof.
  intros (? & _ & back & shares) ? ? ?.
  assert (within : forall u, b * u <= part -> eta * u < 1).
  { intros u ?. destruct (Rle_dec u 0); [nra|].
    assert (eta * part * u < b * u) by nra. nra. }
  repeat split; [nra | specialize (within (- mean f x)); lra |].
  intros e member ?%(shares e member)%within. unfold factor. lra.
Qed.

Section Line.
  Context {I} {f : objective I} (quartic : small_quartic f).
  Context (x : I -> R) (inside : simplex (coords f) x).
  Local Notation E := (coords f).
  Local Notation phi eta := (value f (advance f eta x)).
  Let smooth := quartic_smooth f quartic.
  Let bounds := quartic_bounds f quartic.

  Lemma line_derivative eta : derivable_pt_lim (fun eta => phi eta) eta (slope f x eta).
  Proof. apply gradient_along, smooth. Qed.

  Lemma line_coefficients : exists a1 a2 a3 a4, forall t,
    phi t = value f x + a1 * t + a2 * t ^ 2 + a3 * t ^ 3 + a4 * t ^ 4 /\
    slope f x t = a1 + 2 * a2 * t + 3 * a3 * t ^ 2 + 4 * a4 * t ^ 3.
  Proof.
    destruct (quartic_lines f quartic x (direction f x)) as (a0 & a1 & a2 & a3 & a4 & line).
    assert (value f x = a0) as ->
      by (rewrite <- (along_0 x (direction f x)), line; ring).
    exists a1, a2, a3, a4. split; [apply line|].
    apply (uniqueness_limite _ _ _ _ (line_derivative t)).
    eapply derivative_eq; [apply (quartic_derivative a0) | symmetry; apply line | easy].
  Qed.

  Lemma slope_at_0 : slope f x 0 = - variance f x.
  Proof.
    transitivity (- (1) * variance f x); [|ring].
    rewrite <- move_slope by apply inside. unfold slope, advance. rewrite along_0.
    under. unfold direction, move, factor. ring.
  Qed.

  (** ** Up to the length 1/2 nothing can go wrong *)

  Lemma half_is_capped part : 1 / 2 <= part -> capped f part x (1 / 2).
  Proof.
    intros. assert (small : forall e, In e E -> Rabs (grad f x e) <= 1 / 2)
      by (intros e ?; now apply (bounds x e e)).
    pose proof (mean_within f x _ inside small) as ?%abs_le_iff.
    repeat split; try lra. intros e ?%small%abs_le_iff _. lra.
  Qed.

  Lemma half_is_inside eta : 0 <= eta <= 1 / 2 -> simplex E (advance f eta x).
  Proof.
    intros. rewrite advance_is_move. apply move_simplex; [easy|]. intros. apply Rlt_le.
    apply (capped_short f (1 / 2) x (1 / 2)); auto using half_is_capped, Rle_refl; lra.
  Qed.

  Lemma half_descends eta : 0 <= eta <= 1 / 2 ->
    phi eta <= value f x - eta * (1 - eta) * variance f x.
  Proof.
    intros inside'%half_is_inside. rewrite advance_is_move in *.
    pose proof (move_descends f smooth _ _ eta x bounds ltac:(lra) inside inside'). lra.
  Qed.

  Lemma slope_at_rest eta : variance f x = 0 -> slope f x eta = 0.
  Proof.
    rewrite variance_zero by apply inside. intros rest. unfold slope. under.
    replace (direction f x e) with 0; [ring|]. unfold direction.
    specialize (rest e range). lra.
  Qed.

  Lemma half_is_falling eta : 0 <= eta <= 1 / 2 ->
    slope f x eta <= - (1 - 2 * eta) * variance f x.
  Proof.
    intros [[?|<-] ?]; [|rewrite slope_at_0; lra]. destruct (MVT_cor2 (slope f x)
      (fun t => curvature f (advance f t x) (direction f x)) 0 eta) as (t & gain & ?);
      [easy | intros; now apply slope_derivative |].
    pose proof (curvature_within f _ _ _ (direction f x) bounds
                  (half_is_inside t ltac:(lra))) as ?%abs_le_iff.
    pose proof (move_length f 1 x inside) as length.
    rewrite (sum_ext E _ (fun e => Rabs (direction f x e))) in length
      by (intros; f_equal; unfold direction, move, factor; ring).
    rewrite slope_at_0 in gain. pose proof (variance_nonneg f x (proj1 inside)).
    assert (curvature f (advance f t x) (direction f x) <= 2 * variance f x) by lra. nra.
  Qed.

  (** ** Quadrature *)

  Lemma simpson b :
    phi b - value f x = b / 6 * (slope f x 0 + 4 * slope f x (b / 2) + slope f x b).
  Proof.
    destruct line_coefficients as (a1 & a2 & a3 & a4 & line).
    rewrite (proj1 (line _)), !(proj2 (line _)). field.
  Qed.

  (** Going 1/256 past a falling stretch gives back less than 1/1000 of its fall.
      The weights are the integrals of Lagrange's cubics for 0, b/3, 2b/3 and b. *)
  Lemma overshoot_is_mild b u : 0 < b -> 0 <= u <= 1 / 256 ->
    (forall eta, 0 <= eta <= b -> slope f x eta <= 0) ->
    phi (b * (1 + u)) - value f x <= 999 / 1000 * (phi b - value f x).
  Proof.
    intros ? ? falling.
    pose (w0 := 1 / 8000 - (u ^ 2 / 2 + 3 / 2 * u ^ 3 + 9 / 8 * u ^ 4)).
    pose (w1 := 3 / 8000 + (9 / 4 * u ^ 2 + 6 * u ^ 3 + 27 / 8 * u ^ 4)).
    pose (w2 := 3 / 8000 - (9 / 2 * u ^ 2 + 15 / 2 * u ^ 3 + 27 / 8 * u ^ 4)).
    pose (w3 := 1 / 8000 + (u + 11 / 4 * u ^ 2 + 3 * u ^ 3 + 9 / 8 * u ^ 4)).
    assert (phi (b * (1 + u)) - value f x - 999 / 1000 * (phi b - value f x)
      = b * (w0 * slope f x 0 + w1 * slope f x (b / 3)
             + w2 * slope f x (2 * b / 3) + w3 * slope f x b)) as rule.
    { destruct line_coefficients as (a1 & a2 & a3 & a4 & line).
      rewrite !(proj1 (line _)), !(proj2 (line _)). unfold w0, w1, w2, w3. field. }
    assert (powers : forall k, 0 <= u ^ k <= (1 / 256) ^ k)
      by (split; [apply pow_le | apply pow_incr]; lra).
    pose proof (powers 2%nat). pose proof (powers 3%nat). pose proof (powers 4%nat).
    assert (term : forall w eta, 0 <= w -> 0 <= eta <= b -> b * (w * slope f x eta) <= 0).
    { intros w eta ? ?%falling. assert (w * slope f x eta <= 0) by nra. nra. }
    pose proof (term w0 0 ltac:(unfold w0; lra) ltac:(lra)).
    pose proof (term w1 (b / 3) ltac:(unfold w1; lra) ltac:(lra)).
    pose proof (term w2 (2 * b / 3) ltac:(unfold w2; lra) ltac:(lra)).
    pose proof (term w3 b ltac:(unfold w3; lra) ltac:(lra)). lra.
  Qed.
End Line.

(** ** A run of good steps *)
Section Run.
  Context {I} {f : objective I} (smooth : polynomial_objective f) {rate : R}.
  Context {eta : nat -> R} {xs : nat -> I -> R}.
  Local Notation E := (coords f).

  Definition good_run := 0 < rate /\ forall t, simplex E (xs t) /\
    xs (S t) = advance f (eta t) (xs t) /\ good f rate (eta t) (xs t).

  Lemma good_simplex t : simplex E (xs t) -> good f rate (eta t) (xs t) ->
    simplex E (advance f (eta t) (xs t)).
  Proof.
    intros ? (_ & (_ & _ & ?) & _). rewrite advance_is_move.
    apply move_simplex; auto using Rlt_le.
  Qed.

  Lemma good_descending : good_run -> descending f (rate / (1 + 2 * 10 ^ 30)) eta xs.
  Proof.
    intros [? steps]. split; try apply steps; [lra | ..];
      intros t; destruct (steps t) as ([nonneg _] & -> & ? & (? & _) & ?).
    - apply advance_is_move.
    - pose proof (variance_nonneg f _ nonneg).
      assert (rate / (1 + 2 * 10 ^ 30) * (1 + eta t) <= rate) by nra. nra.
  Qed.

  Lemma good_descends : good_run -> descends_at f rate xs.
  Proof.
    intros run. pose proof (good_descending run) as descent.
    split; [apply run|]. split; [exact (run_support descent)|]. split; [|split].
    - intros t. destruct (proj2 run t) as (_ & -> & good). apply good.
    - exact (run_approaches smooth descent).
    - exact (run_converges smooth descent).
  Qed.
End Run.
Arguments good_run {I} f rate eta xs.
