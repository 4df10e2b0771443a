(** * A symmetric map has a gap in every interval

    [spectral_gap]: every interval holds a number [lambda] for which
    [A - lambda] is bounded below. Otherwise there would be approximate
    eigenvectors for many values, and they would be nearly orthogonal. That is
    all that we need of the spectral theorem. *)

From Coq Require Import ClassicalEpsilon.
From NMF Require Export Null.Norms.

Section Gap.
  Context {I : Type} (E : list I).
  Local Notation dot := (dot E).
  Local Notation N := (INR (length E)).

  Definition symmetric (A : (I -> R) -> I -> R) :=
    forall u v, dot u (A v) = dot (A u) v.

  Definition shifted (A : (I -> R) -> I -> R) lambda u : I -> R :=
    fun e => A u e - lambda * u e.

  Lemma dot_shifted A lambda u v :
    dot u (shifted A lambda v) = dot u (A v) - lambda * dot u v.
  Proof. unfold Norms.dot, shifted. sums. Qed.

  (** The squared cosines between [K] vectors sum to at least [K^2 / N]. The
      sum of the projections on them has trace [K]. *)
  Lemma frame_bound K (u : nat -> I -> R) :
    (forall a, (a < K)%nat -> 0 < dot (u a) (u a)) ->
    INR K ^ 2 <= N * \sum_(a < K) \sum_(b < K)
      dot (u a) (u b) ^ 2 / (dot (u a) (u a) * dot (u b) (u b)).
  Proof.
    intros nonzero.
    set (w a := / dot (u a) (u a)).
    set (P i j := \sum_(a < K) w a * u a i * u a j).
    assert (trace : \sum_(i in E) 1 * P i i = INR K).
    { transitivity (\sum_(a < K) w a * dot (u a) (u a)).
      - rewrite <- sum_mult_l, Rmult_1_l. unfold P, Norms.dot.
        rewrite sum_swap. sums.
      - rewrite (sum_ext _ _ (fun _ => 1)), sum_const, length_seq; [ring|].
        intros a range%in_range%nonzero. apply Rinv_l. lra. }
    assert (squares : \sum_(i in E) \sum_(j in E) P i j ^ 2 =
      \sum_(a < K) \sum_(b < K)
        dot (u a) (u b) ^ 2 / (dot (u a) (u a) * dot (u b) (u b))).
    { transitivity (\sum_(i in E) \sum_(a < K) \sum_(j in E) \sum_(b < K)
        w a * w b * (u a i * u b i) * (u a j * u b j)).
      - under. rewrite sum_swap. under. rewrite <- Rsqr_pow2. unfold Rsqr, P.
        rewrite sum_mult_r. sums.
      - rewrite sum_swap. apply sum_ext. intros a _.
        erewrite sum_ext by (intros; apply sum_swap).
        rewrite sum_swap. apply sum_ext. intros b _.
        unfold Rdiv. rewrite Rinv_mult. fold (w a) (w b).
        transitivity (w a * w b * dot (u a) (u b) * dot (u a) (u b)); [|ring].
        unfold Norms.dot at 1. rewrite sum_mult_l, sum_mult_r. under.
        unfold Norms.dot. sums. }
    rewrite <- squares, <- trace.
    eapply Rle_trans; [apply cauchy_schwarz|].
    cbv beta. rewrite sum_const, pow1, Rmult_1_r.
    apply Rmult_le_compat_l; [apply pos_INR|]. apply sum_le. intros i member.
    apply (term_le_sum E (fun j => P i j ^ 2)); auto using pow2_ge_0.
  Qed.

  (** [K] vectors with squared cosines at most [1 / K] need [K / 2] dimensions. *)
  Lemma few_nearly_orthogonal K (u : nat -> I -> R) : (0 < K)%nat ->
    (forall a, (a < K)%nat -> 0 < dot (u a) (u a)) ->
    (forall a b, (a < K)%nat -> (b < K)%nat -> a <> b ->
      dot (u a) (u b) ^ 2 <= / INR K * (dot (u a) (u a) * dot (u b) (u b))) ->
    INR K <= 2 * N.
  Proof.
    intros many%lt_0_INR nonzero apart.
    pose proof (Rinv_0_lt_compat _ many).
    enough (INR K ^ 2 <= N * (INR K * 2)) by nra.
    eapply Rle_trans; [apply (frame_bound K u nonzero)|].
    apply Rmult_le_compat_l; [apply pos_INR|].
    replace (INR K * 2) with (\sum_(a < K) 2)
      by now rewrite sum_const, length_seq.
    apply sum_le. intros a range%in_range.
    apply Rle_trans with (\sum_(b < K) (delta a b * 1 + / INR K)).
    - apply sum_le. intros b range'%in_range.
      pose proof (nonzero a range). pose proof (nonzero b range').
      specialize (apart a b range range').
      apply Rmult_le_reg_r with (dot (u a) (u a) * dot (u b) (u b)); [nra|].
      unfold Rdiv. rewrite Rmult_assoc, Rinv_l by nra.
      destruct (delta_cases a b) as [[<- ->]|[other%apart ->]]; nra.
    - rewrite <- sum_plus, sum_delta, sum_const, length_seq, Rinv_r by
        (easy || lra). lra.
  Qed.

  Lemma nearly_orthogonal A a b u v c : symmetric A ->
    dot (shifted A a u) (shifted A a u) <= c * dot u u ->
    dot (shifted A b v) (shifted A b v) <= c * dot v v ->
    (a - b) ^ 2 * dot u v ^ 2 <= 4 * c * (dot u u * dot v v).
  Proof.
    intros sym near_u near_v.
    pose proof (dot_square_le E u (shifted A b v)) as first.
    pose proof (dot_square_le E v (shifted A a u)) as second.
    rewrite dot_shifted in first, second.
    rewrite (sym v u), (dot_sym E (A v)), (dot_sym E v u) in second.
    apply (Rmult_le_compat_l _ _ _ (dot_nonneg E v)) in near_u.
    apply (Rmult_le_compat_l _ _ _ (dot_nonneg E u)) in near_v.
    pose proof (pow2_ge_0 (2 * dot u (A v) - (a + b) * dot u v)). lra.
  Qed.

  Theorem spectral_gap A low high : symmetric A -> low < high ->
    exists lambda c, low < lambda < high /\ 0 < c /\ forall u,
      c * dot u u <= dot (shifted A lambda u) (shifted A lambda u).
  Proof.
    intros sym interval. apply NNPP. intros no_gap.
    set (K := (2 * length E + 1)%nat).
    assert (size : INR K = 2 * N + 1).
    { unfold K. rewrite plus_INR, mult_INR. simpl. ring. }
    pose proof (pos_INR (length E)).
    (* Take K values, a distance h apart, and a vector for each. *)
    destruct (small_factor (INR K) (high - low)) as (h & [? _] & fits); [lra|].
    set (c := h ^ 2 / 4 * / INR K).
    assert (0 < c) by (apply Rdiv_lt_0_compat; nra).
    set (lambda a := low + (INR a + 1) * h).
    destruct (choice (fun a u => (a < K)%nat ->
      dot (shifted A (lambda a) u) (shifted A (lambda a) u) < c * dot u u))
      as [u approximate].
    { intros a. apply NNPP. intros none. apply no_gap. exists (lambda a), c.
      assert (range : (a < K)%nat).
      { apply NNPP. intros ?. apply none. now exists (fun _ => 0). }
      apply le_INR in range. rewrite S_INR in range. pose proof (pos_INR a).
      repeat split; [unfold lambda; nra .. | easy |].
      intros u. apply Rnot_lt_le. eauto. }
    enough (INR K <= 2 * N) by lra.
    apply (few_nearly_orthogonal K u); [lia| |].
    - intros a range%approximate.
      pose proof (dot_nonneg E (shifted A (lambda a) (u a))). nra.
    - intros a b near_a%approximate%Rlt_le near_b%approximate%Rlt_le other.
      pose proof (nearly_orthogonal _ _ _ _ _ _ sym near_a near_b) as cosine.
      assert (1 <= (INR a - INR b) ^ 2).
      { assert (S a <= b \/ S b <= a)%nat as [apart|apart] by lia;
          apply le_INR in apart; rewrite S_INR in apart; nra. }
      assert (apart : h ^ 2 <= (lambda a - lambda b) ^ 2) by (unfold lambda; nra).
      apply (Rmult_le_compat_r _ _ _ (pow2_ge_0 (dot (u a) (u b)))) in apart.
      apply Rmult_le_reg_l with (h ^ 2); [nra|]. unfold c in cosine. lra.
  Qed.
End Gap.
