(** * The slack coordinate

    With one more coordinate the objective is still a polynomial with NMF's
    bounds, so the general theory applies. Its stationary points are NMF's: the
    slack has derivative 0, so c ≤ 0, and c < 0 is impossible above the threshold. *)

From Coq Require Import FinFun.
From NMF Require Export Ours.Line Dynamics.Imbalance.

Section Generic.
  Context {I} (f : objective I).
  Local Notation E := (coords f).
  Local Notation E' := (coords (with_slack f)).

  Lemma in_slack e : In (Some e) E' <-> In e E.
  Proof.
    simpl. rewrite in_map_iff. split; [|eauto]. now intros [?|(? & [= ->] & ?)].
  Qed.

  Lemma sum_slack a : sum E' a = a None + sum E (without_slack a).
  Proof. simpl. now rewrite sum_map. Qed.

  Lemma slack_gradient q x g g' : has_gradient E q (without_slack x) g ->
    g' None = 0 -> (forall e, g' (Some e) = g e) ->
    has_gradient E' (fun y => q (without_slack y)) x g'.
  Proof.
    intros slope none some d.
    eapply derivative_eq; [apply (slope (without_slack d)) | easy |].
    rewrite sum_slack, none, Rmult_0_l, Rplus_0_l. under. unfold without_slack.
    now rewrite some.
  Qed.

  Lemma slack_polynomial : polynomial_objective f ->
    polynomial_objective (with_slack f).
  Proof.
    intros (distinct & poly & first & second). repeat apply conj.
    - constructor; [now intros (? & ? & _)%in_map_iff|].
      apply Injective_map_NoDup; [now intros ? ? [=] | easy].
    - cbn [with_slack value]. clear - poly.
      induction poly; unfold without_slack in *; poly.
      now apply in_slack.
    - intros x. now apply (slack_gradient _ x _ _ (first _)).
    - intros x [e|] member; [|exact (gradient_const _ 0 x)]. apply in_slack in member.
      now apply (slack_gradient _ x _ _ (second _ e member)).
  Qed.

  Lemma slack_mean x : mean (with_slack f) x = mean f (without_slack x).
  Proof. unfold mean. rewrite sum_slack. simpl. now rewrite Rmult_0_r, Rplus_0_l. Qed.

  Lemma slack_move eta x :
    without_slack (move (with_slack f) eta x) = move f eta (without_slack x) /\
    move (with_slack f) eta x None = (1 + eta * mean f (without_slack x)) * x None.
  Proof. unfold move, factor. rewrite slack_mean. split; [easy | simpl; ring]. Qed.

  Lemma slack_kkt c x : kkt (with_slack f) c x ->
    kkt f c (without_slack x) /\ (c = 0 \/ c < 0 /\ x None = 0).
  Proof.
    intros first. split; [intros e ?%in_slack; now apply (first (Some e))|].
    specialize (first None (or_introl eq_refl)). simpl in first. lra.
  Qed.

  Lemma slack_curvature x d :
    curvature (with_slack f) x d = curvature f (without_slack x) (without_slack d).
  Proof.
    unfold curvature. rewrite sum_slack, sum_zero, Rplus_0_l by (intros; simpl; ring).
    under. unfold without_slack at 1. rewrite sum_slack. simpl.
    now rewrite Rmult_0_r, Rmult_0_l, Rplus_0_l.
  Qed.

  (** The slack takes up the sum of any direction, if it is positive. *)
  Lemma slack_weak c x d : s_weakly_second_order (with_slack f) 1 c x ->
    on_support f (without_slack x) d -> (x None = 0 -> sum E d = 0) ->
    0 <= curvature f (without_slack x) d.
  Proof.
    intros [_ second] support level.
    pose (d' e := match e with Some e => d e | None => - sum E d end).
    change d with (without_slack d'). rewrite <- slack_curvature. apply second.
    - intros [e|] member; [now apply support, in_slack | simpl; lra].
    - rewrite sum_slack. apply Rplus_opp_l.
  Qed.
End Generic.

Lemma slack_quartic s U : small_target s U -> small_quartic (with_slack (nmf s U)).
Proof.
  intros small. split.
  - apply slack_polynomial, nmf_polynomial.
  - intros x e e' [nonneg mass] member member'. rewrite sum_slack in mass.
    assert (nonnegative (entries s) (without_slack x))
      by (intros ? ?; now apply nonneg, in_slack).
    assert (sum (entries s) (without_slack x) <= 1)
      by (specialize (nonneg None (or_introl eq_refl)); fields; lra).
    destruct e, e'; rewrite ?in_slack in *; cbn [with_slack grad hess]; fields;
      rewrite ?Rabs_R0; split; auto using gradient_small, hessian_small; lra.
  - intros x d. exact (quartic_lines _ (nmf_quartic s U small) _ (without_slack d)).
Qed.

Section NMF.
  Context {s V C} (above : threshold s V < C).
  Local Notation f := (rescaled s V C).

  Lemma slack_multiplier c p : s_first_order (with_slack f) 1 c p -> c = 0.
  Proof.
    intros [mass [first [?|[? ?]]]%slack_kkt]; [easy|]. rewrite sum_slack in mass.
    enough (0 <= c) by lra.
    apply (rescaled_multiplier_nonneg above c (without_slack p)). split; [lra | easy].
  Qed.

  Theorem slack_first_order c p : s_first_order (with_slack f) 1 c p ->
    first_order (nmf s V) (scale C (without_slack p)).
  Proof.
    intros first. rewrite (slack_multiplier c p first) in first.
    apply (rescaled_first_order above), slack_kkt, first.
  Qed.

  (** A move multiplies the slack and each imbalance by the same number. *)
  Lemma slack_follows_imbalance {kappa eta xs} p k :
    descending (with_slack f) kappa eta xs -> converges (coords (with_slack f)) xs p ->
    sum (entries s) (flip k (without_slack p)) * xs O None
    = sum (entries s) (flip k (without_slack (xs O))) * p None.
  Proof.
    intros run limit. set (start := sum _ (flip k (without_slack (xs O)))).
    pose (gap x :=
      (\sum_(e in entries s) flip k (without_slack x) e) * xs O None - start * x None).
    apply Rminus_diag_uniq, (UL_sequence (fun t => gap (xs t))).
    - apply (poly_continuous (coords (with_slack f)) gap); [|easy].
      unfold gap, flip, without_slack. poly; [now apply in_slack | now left].
    - apply (Un_cv_ext (fun _ => 0)); [|apply cv_const].
      intros t. induction t as [|t IH]; [symmetry; now apply Rminus_diag_eq|].
      rewrite (moves run). unfold gap in *.
      destruct (slack_move f (eta t) (xs t)) as [-> ->].
      change (\sum_(e in ?E) flip k ?y e) with (sum E (flip k y)) in *.
      unfold rescaled. rewrite move_imbalance, Rmult_assoc.
      rewrite (Rminus_diag_uniq _ _ (eq_sym IH)). ring.
  Qed.

  (** So without slack the limit would be balanced, and overshoot V. *)
  Theorem slack_stays {kappa eta xs} c p : descending (with_slack f) kappa eta xs ->
    0 < xs O None -> converges (coords (with_slack f)) xs p ->
    s_first_order (with_slack f) 1 c p -> 0 < p None.
  Proof.
    intros run start limit first. pose proof (slack_first_order c p first) as kkt0.
    destruct first as [mass first], (first None (or_introl eq_refl)) as [[?|zero] _];
      [easy | exfalso].
    pose proof (kkt_nonnegative _ _ _ kkt0) as nonneg. rewrite sum_slack in mass.
    destruct (heaviest_overshoots s V C above _ nonneg) as (k & bound & overshoot).
    { unfold scale. rewrite <- sum_mult_l. fields. nra. }
    pose proof (first_order_product s V _ kkt0).
    pose proof (component_norm s _ nonneg k bound).
    enough (sum (entries s) (flip k (scale C (without_slack p))) = 0) as balanced.
    { rewrite sum_flip in balanced by easy. lra. }
    transitivity (C * sum (entries s) (flip k (without_slack p))).
    - unfold flip, scale. sums.
    - pose proof (slack_follows_imbalance p k run limit) as ratio.
      rewrite <- zero, Rmult_0_r in ratio. apply Rmult_integral in ratio as [->|?]; lra.
  Qed.

  Theorem slack_weakly_second_order c p : s_weakly_second_order (with_slack f) 1 c p ->
    weakly_second_order (nmf s V) (scale C (without_slack p)).
  Proof.
    intros weak. pose proof (C_positive above) as positive.
    pose proof (units_up V C positive) as units. destruct (Req_dec (p None) 0).
    - apply (rescaled_weakly_second_order above c).
      split; [|intros; now apply (slack_weak f c)].
      destruct weak as [[mass [? _]%slack_kkt] _]. rewrite sum_slack in mass.
      split; [lra | easy].
    - split; [apply (slack_first_order c), weak|]. intros d support.
      rewrite (curvature_scale s _ V C units). apply Rmult_le_pos; [apply pow2_ge_0|].
      apply (slack_weak f c); [easy | | easy]. now apply (support_scale s _ V C).
  Qed.
End NMF.
