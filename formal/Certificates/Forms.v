(** * Quadratic forms

      [dot E a b]    the inner product, over the coordinates in [E]
      [form E Q y]   yᵀQy *)

From NMF Require Export Library.Sums.

Section Forms.
  Context {I : Type} (E : list I).
  Implicit Types (a b y : I -> R) (P Q : I -> I -> R).

  Definition dot a b := \sum_(e in E) a e * b e.
  Definition form Q y := \sum_(e in E) \sum_(f in E) y e * Q e f * y f.

  Lemma dot_sym a b : dot a b = dot b a.
  Proof. unfold dot. sums. Qed.

  Lemma dot_nonneg a : 0 <= dot a a.
  Proof. unfold dot. under. apply Rle_0_sqr. Qed.

  Lemma square_le_dot a e : In e E -> a e * a e <= dot a a.
  Proof. apply (term_le_sum E (fun e => a e * a e)). intros. apply Rle_0_sqr. Qed.

  Lemma form_ext P Q y :
    (forall e f, In e E -> In f E -> P e f = Q e f) -> form P y = form Q y.
  Proof. intros equal. unfold form. do 2 under. now rewrite equal. Qed.

  Lemma form_plus P Q y : form (fun e f => P e f + Q e f) y = form P y + form Q y.
  Proof. unfold form. do 2 (rewrite sum_plus; under). ring. Qed.

  Lemma form_minus P Q y : form (fun e f => P e f - Q e f) y = form P y - form Q y.
  Proof. unfold form. do 2 (rewrite sum_minus; under). ring. Qed.

  Lemma form_scale c Q y : form (fun e f => c * Q e f) y = c * form Q y.
  Proof. unfold form. do 2 (rewrite sum_mult_l; under). ring. Qed.

  Lemma form_sum {J} (T : list J) (Q : J -> I -> I -> R) y :
    form (fun e f => \sum_(t in T) Q t e f) y = \sum_(t in T) form (Q t) y.
  Proof.
    unfold form. rewrite (sum_swap T). under. rewrite (sum_swap T). under.
    now rewrite sum_mult_l, sum_mult_r.
  Qed.

  (** yᵀAᵀAy = ‖Ay‖². *)
  Lemma form_gram {J} (T : list J) (A : J -> I -> R) y :
    form (fun e f => \sum_(t in T) A t e * A t f) y = \sum_(t in T) dot (A t) y ^ 2.
  Proof.
    rewrite form_sum. under. rewrite <- Rsqr_pow2. unfold Rsqr, form, dot.
    rewrite sum_mult_r. under. rewrite sum_mult_l. under. ring.
  Qed.

  (** Gershgorin's theorem, as a bound on the form. *)
  Theorem gershgorin Q t y :
    (forall e f, In e E -> In f E -> Q e f = Q f e) ->
    (forall e, In e E -> \sum_(f in E) Rabs (Q e f) <= t) ->
    form Q y <= t * dot y y.
  Proof.
    intros symmetric row_sums.
    pose (weight e f := Rabs (Q e f) * (y e * y e)).
    assert (by_rows : \sum_(e in E) \sum_(f in E) weight e f <= t * dot y y).
    { unfold dot, weight. rewrite sum_mult_l. under. rewrite <- sum_mult_r.
      apply Rmult_le_compat_r; [apply Rle_0_sqr | auto]. }
    pose proof by_rows as by_columns. rewrite sum_swap in by_columns.
    apply (Rmult_le_reg_l 2); [lra|].
    apply Rle_trans with (\sum_(e in E) \sum_(f in E) weight e f
                          + \sum_(e in E) \sum_(f in E) weight f e); [|lra].
    unfold form. rewrite sum_mult_l, sum_plus. apply sum_le. intros e ?.
    rewrite sum_mult_l, sum_plus. apply sum_le. intros f ?.
    unfold weight. rewrite (symmetric f e) by easy.
    pose proof (pow2_ge_0 (y e - y f)). pose proof (pow2_ge_0 (y e + y f)).
    unfold Rabs. destruct Rcase_abs; nra.
  Qed.
End Forms.
