(** * Descending runs

    A run of moves whose sizes may change with time, each of which lowers the
    value in proportion to the variance. It approaches the points of variance 0,
    and from a start with no zero entry its limit is first-order. *)

From NMF Require Export Dynamics.Move Library.Compactness.

Record descending {I} (f : objective I) kappa eta (xs : nat -> I -> R) := {
  starts_inside : simplex (coords f) (xs O);
  rate_positive : 0 < kappa;
  size_nonneg : forall t, 0 <= eta t;
  moves : forall t, xs (S t) = move f (eta t) (xs t);
  factors_positive : forall t e,
    In e (coords f) -> 0 < xs t e -> 0 < factor f (eta t) (xs t) e;
  falls : forall t, value f (xs (S t))
    <= value f (xs t) - kappa * (1 + eta t) * variance f (xs t) }.
Arguments rate_positive {I f kappa eta xs}. Arguments size_nonneg {I f kappa eta xs}.
Arguments moves {I f kappa eta xs}. Arguments factors_positive {I f kappa eta xs}.
Arguments falls {I f kappa eta xs}.

Section Descent.
  Context {I} {f : objective I} {kappa : R} {eta : nat -> R} {xs : nat -> I -> R}.
  Hypotheses (smooth : polynomial_objective f) (run : descending f kappa eta xs).
  Local Notation E := (coords f).

  Lemma run_inside t : simplex E (xs t).
  Proof.
    induction t; [apply run|]. rewrite (moves run). apply move_simplex; [easy|].
    intros. now apply Rlt_le, run.
  Qed.

  Lemma run_positive t : all_positive E (xs O) -> all_positive E (xs t).
  Proof.
    intros start e member. induction t; [auto|]. rewrite (moves run).
    apply Rmult_lt_0_compat; [|apply run]; easy.
  Qed.

  Lemma run_support t e : In e E -> 0 < xs (S t) e <-> 0 < xs t e.
  Proof.
    intros member. rewrite (moves run). unfold move.
    destruct (proj1 (run_inside t) e member) as [positive|<-]; [|lra].
    pose proof (factors_positive run t e member positive). split; nra.
  Qed.

  Lemma run_loses t :
    0 <= kappa * variance f (xs t) <= value f (xs t) - value f (xs (S t)).
  Proof.
    pose proof (variance_nonneg f _ (proj1 (run_inside t))).
    pose proof (rate_positive run). pose proof (size_nonneg run t).
    pose proof (falls run t). assert (0 <= kappa * variance f (xs t)) by nra. nra.
  Qed.

  Lemma run_never_rises t : value f (xs (S t)) <= value f (xs t).
  Proof. pose proof (run_loses t). lra. Qed.

  Lemma run_bounded : exists floor, forall t, floor <= value f (xs t).
  Proof.
    destruct (poly_bounded E _ (poly_value f smooth)) as [B bound].
    exists (- B). intros t. now pose proof (bound _ (run_inside t)) as ?%abs_le_iff.
  Qed.

  Lemma variance_vanishes : Un_cv (fun t => variance f (xs t)) 0.
  Proof.
    destruct run_bounded as [floor bounded]. pose proof (rate_positive run).
    apply (Un_cv_ext (fun t => / kappa * (kappa * variance f (xs t)))).
    - intros. field. lra.
    - rewrite <- (Rmult_0_r (/ kappa)). apply CV_mult; [apply cv_const|].
      exact (losses_vanish (fun t => value f (xs t)) _ floor run_loses bounded).
  Qed.

  Theorem run_approaches : approaches E xs (fun p => simplex E p /\ variance f p = 0).
  Proof.
    intros rho small. destruct (approaches_zeros E _ xs (poly_variance f smooth)
      run_inside variance_vanishes rho small) as [T late].
    exists T. intros t (p & [inside ?] & ?)%late. exists p.
    pose proof (variance_nonneg f p (proj1 inside)). intuition lra.
  Qed.

  Lemma limit_inside p : converges E xs p -> simplex E p.
  Proof. apply simplex_closed, run_inside. Qed.

  Lemma limit_variance p : converges E xs p -> variance f p = 0.
  Proof.
    intros limit. eapply UL_sequence; [|apply variance_vanishes].
    apply (poly_continuous E); auto using poly_variance.
  Qed.

  (** An entry whose derivative is below the mean rises, so cannot tend to 0. *)
  Lemma limit_keeps_entry p e : all_positive E (xs O) -> converges E xs p ->
    In e E -> grad f p e < mean f p -> 0 < p e.
  Proof.
    intros start limit member below.
    destruct (cv_below (fun t => grad f (xs t) e - mean f (xs t))
                (grad f p e - mean f p) 0) as [T late]; [|lra|].
    { apply (poly_continuous E (fun x => grad f x e - mean f x)); [|easy].
      apply poly_minus; auto using poly_grad, poly_mean. }
    apply Rlt_le_trans with (xs T e); [now apply run_positive|].
    apply (cv_at_least _ _ _ (limit e member)). exists T.
    induction 1 as [|t later IH]; [lra|]. rewrite (moves run). unfold move, factor.
    pose proof (run_positive t start e member). pose proof (size_nonneg run t).
    specialize (late t later).
    assert (eta t * (grad f (xs t) e - mean f (xs t)) <= 0) by nra. nra.
  Qed.

  Theorem limit_first_order p : all_positive E (xs O) -> converges E xs p ->
    s_first_order f 1 (mean f p) p.
  Proof.
    intros start limit. destruct (limit_inside p limit) as [nonneg total].
    split; [easy|]. intros e member. repeat split; [auto| |].
    - pose proof (proj1 (variance_zero f p nonneg) (limit_variance p limit) e member).
      nra.
    - intros zero. apply Rnot_lt_le. intros ?%limit_keeps_entry; auto. lra.
  Qed.
End Descent.
