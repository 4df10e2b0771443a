(** * The cone condition

    Let [A] be symmetric and stretch [v]. [bounded_avoids_direction]: a bounded
    sequence that nearly obeys [z' = A z] starts at an angle to [v]. It takes the
    place of the centre-stable manifold theorem.

    The form [Q u = |A u|^2 - lambda |u|^2] satisfies
    [Q (A u) = lambda Q u + |(A^2 - lambda) u|^2]. For [lambda > 1] in a gap of
    [A^2], the last term absorbs the errors. So a positive [Q] would grow for
    ever. *)

From NMF Require Export Null.Gap.

Lemma bounded_growth (q : nat -> R) lambda bound : 1 < lambda ->
  (forall t, lambda * q t <= q (S t)) -> (forall t, q t <= bound) -> q O <= 0.
Proof.
  intros rate grows bounded. apply Rnot_lt_le. intros positive.
  assert (gain : 0 < (lambda - 1) * q O) by nra.
  assert (linear : forall t, q O + INR t * ((lambda - 1) * q O) <= q t).
  { induction t as [|t IH]; [simpl; lra|].
    rewrite S_INR. specialize (grows t). pose proof (pos_INR t).
    assert (q O <= q t) by nra. nra. }
  destruct (archimedes _ bound gain) as [t large].
  specialize (linear t). specialize (bounded t). lra.
Qed.

Section Cone.
  Context {I : Type} (E : list I) (A : (I -> R) -> I -> R) (K : R).
  Local Notation dot := (dot E).
  Local Notation norm1 := (norm1 E).
  Local Notation distance := (distance E).
  Hypothesis sym : symmetric E A.
  Hypothesis K_nonneg : 0 <= K.
  Hypothesis A_bounded : forall u, norm1 (A u) <= K * norm1 u.

  Let A2 u := A (A u).

  Lemma square_symmetric : symmetric E A2.
  Proof. intros u v. unfold A2. now rewrite !sym. Qed.

  Section Form.
    Variable lambda : R.
    Hypothesis rate : 1 < lambda.
    Let B := shifted A2 lambda.
    Let L := K * K + lambda.

    Definition form u := dot u (B u).

    Lemma B_symmetric u v : dot u (B v) = dot v (B u).
    Proof.
      unfold B. rewrite !dot_shifted, square_symmetric.
      now rewrite (dot_sym E v), (dot_sym E v).
    Qed.

    Lemma B_bounded u v : dot u (B v) <= L * (norm1 u * norm1 v).
    Proof.
      unfold B, A2, L. rewrite dot_shifted, sym.
      pose proof (dot_abs_le E (A u) (A v)).
      assert (- dot u v <= norm1 u * norm1 v).
      { pose proof (dot_abs_le E u v). abs_lra. }
      assert (norm1 (A u) * norm1 (A v) <= K * norm1 u * (K * norm1 v)).
      { apply Rmult_le_compat; auto using norm1_nonneg. }
      pose proof (Rle_abs (dot (A u) (A v))). nra.
    Qed.

    Lemma form_step u : form (A u) = lambda * form u + dot (B u) (B u).
    Proof.
      unfold form, B. rewrite !dot_shifted.
      rewrite !(dot_sym E (shifted _ _ _)), !dot_shifted.
      unfold A2. rewrite (sym (A u) (A (A u))), (dot_sym E (A (A u)) u).
      rewrite (sym u (A u)). ring.
    Qed.

    Lemma form_scale s u : form (scale s u) = s ^ 2 * form u.
    Proof.
      assert (linear : forall v, dot (scale s u) v = s * dot u v).
      { intros. unfold Norms.dot, scale. sums. }
      unfold form. rewrite linear, B_symmetric, linear. ring.
    Qed.

    Lemma form_continuous u v h size :
      distance u v <= h -> norm1 u <= size ->
      form u - form v <= L * (h * (2 * size + h)).
    Proof.
      intros close small.
      assert (linear : forall w, dot (diff u v) w = dot u w - dot v w).
      { intros. unfold Norms.dot, diff. sums. }
      assert (norm1 v <= norm1 u + distance u v).
      { rewrite distance_sym. apply norm1_triangle. intros. unfold diff. ring. }
      pose proof (B_bounded (diff u v) u) as first.
      pose proof (B_bounded (diff u v) v) as second.
      rewrite linear in first, second. rewrite (B_symmetric v u) in first.
      fold (distance u v) in first, second.
      assert (distance u v * (norm1 u + norm1 v) <= h * (2 * size + h)).
      { pose proof (norm1_nonneg E u). pose proof (norm1_nonneg E v).
        pose proof (distance_nonneg E u v). apply Rmult_le_compat; lra. }
      assert (0 < L) by (unfold L; nra).
      unfold form. nra.
    Qed.

    (** In a gap, the form grows even when the step has a small error. *)
    Lemma form_grows c : 0 < c -> (forall u, c * dot u u <= dot (B u) (B u)) ->
      exists sigma, 0 < sigma /\ forall u u',
        distance (A u) u' <= sigma * norm1 u -> lambda * form u <= form u'.
    Proof.
      intros positive gap.
      destruct (small_factor (L * (2 * K + 1) * INR (length E)) c positive)
        as (sigma & range & small).
      exists sigma. split; [easy|]. intros u u' close.
      pose proof (form_continuous _ _ _ _ close (A_bounded u)) as error.
      rewrite form_step in error. specialize (gap u).
      assert (weight : 0 <= L * sigma) by (unfold L; nra).
      assert (size : (2 * K + sigma) * norm1 u ^ 2
                     <= (2 * K + 1) * (INR (length E) * dot u u)).
      { apply Rmult_le_compat; [lra | nra | lra | apply norm1_square_le]. }
      apply (Rmult_le_compat_l _ _ _ weight) in size.
      apply Rlt_le, (Rmult_le_compat_r _ _ _ (dot_nonneg E u)) in small.
      lra.
    Qed.

    Lemma form_bounded u bound : norm1 u <= bound -> form u <= L * bound ^ 2.
    Proof.
      intros small. eapply Rle_trans; [apply B_bounded|].
      pose proof (norm1_nonneg E u). apply Rmult_le_compat_l; unfold L; nra.
    Qed.

    (** Where the form is not positive, we are far from the line of [v]. *)
    Lemma form_angle v : 0 < form v -> exists slope, forall u s,
      form u <= 0 -> Rabs s <= slope * distance (scale s v) u.
    Proof.
      intros positive. pose proof (norm1_nonneg E v).
      assert (0 < L) by (unfold L; nra).
      set (k := L * (2 * norm1 v + 1) / form v).
      assert (0 < k) by (apply Rdiv_lt_0_compat; nra).
      exists (1 + k). intros u s outside.
      pose proof (form_continuous (scale s v) u _ _ (Rle_refl _) (Rle_refl _))
        as change.
      rewrite form_scale, norm1_scale, <- pow2_abs in change.
      pose proof (distance_nonneg E (scale s v) u).
      set (h := distance (scale s v) u) in *.
      destruct (Rle_lt_dec (Rabs s) h); [nra|].
      enough (Rabs s <= k * h) by lra.
      apply Rmult_le_reg_l with (Rabs s * form v); [nra|].
      replace (Rabs s * form v * (k * h))
        with (L * h * Rabs s * (2 * norm1 v + 1)) by (unfold k; field; lra).
      assert (0 <= L * h) by nra. nra.
    Qed.
  End Form.

  Theorem bounded_avoids_direction v : dot v v < dot v (A v) ->
    exists sigma slope, 0 < sigma /\ forall (z : nat -> I -> R) bound,
      (forall t, norm1 (z t) <= bound) ->
      (forall t, distance (A (z t)) (z (S t)) <= sigma * norm1 (z t)) ->
      forall s, Rabs s <= slope * distance (scale s v) (z O).
  Proof.
    intros stretched.
    pose proof (dot_square_le E v (A v)). pose proof (dot_nonneg E v).
    assert (0 < dot v v) by (destruct (Req_dec (dot v v) 0); nra).
    set (stretch := dot (A v) (A v) / dot v v).
    assert (ratio : dot (A v) (A v) = stretch * dot v v)
      by (unfold stretch; field; lra).
    assert (dot v v < dot (A v) (A v)) by nra.
    destruct (spectral_gap E A2 1 stretch square_symmetric)
      as (lambda & c & [rate below] & positive & gap); [nra|].
    destruct (form_grows lambda rate c positive gap) as (sigma & ? & grows).
    destruct (form_angle lambda rate v) as [slope angle].
    { unfold form, A2. rewrite dot_shifted, sym. nra. }
    exists sigma, slope. split; [easy|]. intros z bound bounded follows s.
    apply angle.
    eapply (bounded_growth (fun t => form lambda (z t)) lambda _ rate).
    - intros t. apply grows, follows.
    - intros t. apply (form_bounded lambda rate _ bound), bounded.
  Qed.
End Cone.
