(** * What follows from measure zero

    The theorem for any polynomial in the words of Statements.v, probability 0,
    and the slack method. *)

From NMF Require Import Ours.Methods.
From NMF Require Null.MainTheorem.

Theorem polynomial_null I (f : objective I) G M eps :
  polynomial_objective f -> derivatives_within f G M ->
  0 < eps -> eps * (G + M / 2) < 1 -> (2 <= length (coords f))%nat ->
  null_set_of_starts (coords f) (fun x => exists p,
    converges (coords f) (orbit f eps x) p /\
    ~ exists c, s_weakly_second_order f 1 c p).
Proof.
  intros ? ? ? ? dimension. assert (safe : safe_step f G M eps) by easy.
  apply (Covers.null_subset _ _ _ (MeasureZero.polynomial_measure_zero safe dimension)).
  intros x _ (p & ? & ?). exists p. eauto.
Qed.

Section Algorithm.
  Context (s : shape) (V : matrix) (C eps : R).
  Hypotheses (sizes : nonempty s) (nonneg : nonnegative_matrix s V)
             (above : threshold s V < C) (small : 0 < eps <= 1 / 2).
  Local Notation f := (rescaled s V C).
  Local Notation E := (entries s).
  Let null := MainTheorem.nmf_measure_zero s V C eps sizes nonneg above small.

  Theorem probability_is_zero (Pr : (point -> Prop) -> R) :
    (forall S, null_set_of_starts E S -> Pr S = 0) ->
    Pr (fun x => exists p, converges E (orbit f eps x) p /\
      ~ (weakly_second_order (nmf s V) (scale C p) /\
         (strictly_complementary (nmf s V) (scale C p) ->
          second_order (nmf s V) (scale C p)))) = 0.
  Proof.
    intros continuous. apply continuous, (Covers.null_subset _ _ _ null).
    intros x _ (p & ? & saddle). exists p.
    auto 6 using strictly_complementary_second_order.
  Qed.

  Theorem slack_null : null_set_of_starts (coords (with_slack f)) (fun x => exists p,
    converges (coords (with_slack f)) (orbit (with_slack f) eps x) p /\
    ~ weakly_second_order (nmf s V) (scale C (without_slack p))).
  Proof.
    eapply Covers.null_subset.
    - apply (MeasureZero.polynomial_measure_zero
               (slack_safe s V C sizes nonneg above eps small)).
      pose proof (MainTheorem.two_entries s sizes). simpl. rewrite length_map. lia.
    - intros x _ (p & ? & saddle). exists p.
      eauto using (slack_weakly_second_order above).
  Qed.
End Algorithm.
