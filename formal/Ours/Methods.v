(** * Our methods, for NMF above the threshold

    Each step rule with the slack coordinate and without it. *)

From NMF Require Export Ours.Damped Ours.Search Ours.Slack.

Section Methods.
  Context (s : shape) (V : matrix) (C : R).
  Hypotheses (sizes : nonempty s) (nonneg : nonnegative_matrix s V)
             (above : threshold s V < C).
  Local Notation f := (rescaled s V C).
  Local Notation E := (entries s).
  Local Notation g := (with_slack f).

  Lemma plain_quartic : small_quartic f.
  Proof. now apply nmf_quartic, rescaled_small. Qed.

  Lemma rescaled_slack_quartic : small_quartic g.
  Proof. now apply slack_quartic, rescaled_small. Qed.

  Let smooth := quartic_smooth g rescaled_slack_quartic.

  Lemma slack_limit {kappa eta xs} : descending g kappa eta xs ->
    forall p, all_positive (coords g) (xs O) -> converges (coords g) xs p ->
    0 < p None /\ first_order (nmf s V) (scale C (without_slack p)).
  Proof.
    intros run p start limit.
    pose proof (limit_first_order smooth run p start limit) as first. split.
    - exact (slack_stays above _ p run (start None (or_introl eq_refl)) limit first).
    - exact (slack_first_order above _ p first).
  Qed.

  Lemma slack_safe eps : 0 < eps <= 1 / 2 -> safe_step g (1 / 2) 2 eps.
  Proof. intros. split; [easy|]. split; [apply rescaled_slack_quartic | lra]. Qed.

  Theorem slack_constant eps x : 0 < eps <= 1 / 2 -> simplex (coords g) x ->
    descends_at g (eps / 4) (orbit g eps x) /\
    forall p, all_positive (coords g) x -> converges (coords g) (orbit g eps x) p ->
      0 < p None /\ first_order (nmf s V) (scale C (without_slack p)).
  Proof.
    intros small start. pose proof (slack_safe eps small) as safe.
    pose proof (orbit_descending safe x start) as run.
    split; [|exact (slack_limit run)].
    split; [exact (run_inside run)|]. split; [exact (run_support run)|].
    split; [|exact (conj (run_approaches smooth run) (run_converges smooth run))].
    intros t. rewrite orbit_S. pose proof (run_inside run t) as inside.
    set (y := orbit g eps x t) in *.
    pose proof (step_descends safe y inside).
    pose proof (normaliser_bounds safe y inside).
    pose proof (variance_nonneg g y (proj1 inside)).
    set (eta := eps / normaliser g eps y) in *.
    assert (eta * normaliser g eps y = eps) by (unfold eta; field; lra).
    assert (4 / 5 * eps <= eta <= 2 / 3) by nra.
    assert (eps / 4 <= eta * (1 - eta * 2 / 2)) by nra. nra.
  Qed.

  Lemma slack_run {rate eta xs} : good_run g rate eta xs ->
    descends_at g rate xs /\
    forall p, all_positive (coords g) (xs O) -> converges (coords g) xs p ->
      0 < p None /\ first_order (nmf s V) (scale C (without_slack p)).
  Proof.
    intros run.
    exact (conj (good_descends smooth run) (slack_limit (good_descending run))).
  Qed.

  Lemma plain_run {rate eta xs} : good_run f rate eta xs ->
    descends_at f rate xs /\
    forall p, all_positive E (xs O) -> converges E xs p ->
      (exists c, s_first_order (nmf s V) C c (scale C p)) /\
      forall k, (k < rank s)%nat -> column_sum s (xs O) k <> row_sum s (xs O) k ->
        first_order (nmf s V) (scale C p).
  Proof.
    intros run. pose proof (good_descending run) as descent.
    split; [exact (good_descends (nmf_polynomial _ _) run)|].
    intros p start limit. split.
    - eexists. apply (rescaled_s_first_order above).
      exact (limit_first_order (nmf_polynomial _ _) descent p start limit).
    - intros k ? ?. apply (unbalanced_limit above descent) with k; auto. apply run.
  Qed.

  Definition damped_slack eta xs start rule :=
    slack_run (damped_good rescaled_slack_quartic eta xs start rule).
  Definition damped_plain eta xs start rule :=
    plain_run (damped_good plain_quartic eta xs start rule).
  Definition search_slack eta xs start rule :=
    slack_run (search_good rescaled_slack_quartic eta xs start rule).
  Definition search_plain eta xs start rule :=
    plain_run (search_good plain_quartic eta xs start rule).
End Methods.
