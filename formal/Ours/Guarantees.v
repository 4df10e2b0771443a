(** * The guarantees of our own methods

    These are ours, and not the paper's. They use the terms of Definitions.v and
    Ours/Rules.v only. All are for exact arithmetic. *)

From NMF Require Ours.Methods Ours.Momentum Conclusions.Repaired.
From NMF Require Import Definitions Ours.Rules.

(** ** Algorithm 1's constant step, with the slack coordinate *)

(** So [theorem_1_repaired_lojasiewicz] applies to it. *)
Theorem slack_objective : forall s V, polynomial_objective (with_slack (nmf s V)).
Proof.
  exact (fun s V => Slack.slack_polynomial _ (Derivatives.nmf_polynomial s V)).
Qed.

Theorem slack : forall s V C,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C ->
  let f := with_slack (rescaled s V C) in
  forall eps x, 0 < eps <= 1 / 2 -> simplex (coords f) x ->
  descends_at f (eps / 4) (orbit f eps x) /\
  forall p, all_positive (coords f) x -> converges (coords f) (orbit f eps x) p ->
    0 < p None /\ first_order (nmf s V) (scale C (without_slack p)).
Proof. exact Methods.slack_constant. Qed.

Theorem slack_measure : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  let f := with_slack (rescaled s V C) in
  null_set_of_starts (coords f) (fun x => exists p,
    converges (coords f) (orbit f eps x) p /\
    ~ weakly_second_order (nmf s V) (scale C (without_slack p))).
Proof. exact Repaired.slack_null. Qed.

(** ** The damped step *)

Theorem damped_with_slack : forall s V C,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C ->
  let f := with_slack (rescaled s V C) in
  forall eta xs, simplex (coords f) (xs O) -> damped_run f eta xs ->
  descends_at f (1 / 16) xs /\
  forall p, all_positive (coords f) (xs O) -> converges (coords f) xs p ->
    0 < p None /\ first_order (nmf s V) (scale C (without_slack p)).
Proof. exact Methods.damped_slack. Qed.

Theorem damped : forall s V C,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C ->
  let f := rescaled s V C in
  forall eta xs, simplex (entries s) (xs O) -> damped_run f eta xs ->
  descends_at f (1 / 16) xs /\
  forall p, all_positive (entries s) (xs O) -> converges (entries s) xs p ->
    (exists c, s_first_order (nmf s V) C c (scale C p)) /\
    forall k, (k < rank s)%nat -> column_sum s (xs O) k <> row_sum s (xs O) k ->
      first_order (nmf s V) (scale C p).
Proof. exact Methods.damped_plain. Qed.

(** ** The line search *)

Theorem search_with_slack : forall s V C,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C ->
  let f := with_slack (rescaled s V C) in
  forall eta xs, simplex (coords f) (xs O) -> search_run f eta xs ->
  descends_at f (249 / 1000) xs /\
  forall p, all_positive (coords f) (xs O) -> converges (coords f) xs p ->
    0 < p None /\ first_order (nmf s V) (scale C (without_slack p)).
Proof. exact Methods.search_slack. Qed.

Theorem search : forall s V C,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C ->
  let f := rescaled s V C in
  forall eta xs, simplex (entries s) (xs O) -> search_run f eta xs ->
  descends_at f (249 / 1000) xs /\
  forall p, all_positive (entries s) (xs O) -> converges (entries s) xs p ->
    (exists c, s_first_order (nmf s V) C c (scale C p)) /\
    forall k, (k < rank s)%nat -> column_sum s (xs O) k <> row_sum s (xs O) k ->
      first_order (nmf s V) (scale C p).
Proof. exact Methods.search_plain. Qed.

(** ** The momentum rule *)

Theorem momentum_safe_step : forall s V x u,
  nonnegative_matrix s V -> nonnegative (entries s) x -> safe_factors s V x u ->
  F s V (fun e => x e * u e) <= F s V x - \sum_(e in entries s)
    x e * gradient_part s (WH s x) x e * ((u e - 1) ^ 2 * (3 * u e ^ 2 + 2 * u e + 1) / 2).
Proof. exact Momentum.safe_step_falls. Qed.

Theorem momentum : forall s V (xs : nat -> point),
  nonnegative_matrix s V -> nonnegative (entries s) (xs O) ->
  (forall t, momentum_step s V (xs t) (xs (S t))) ->
  forall t, nonnegative (entries s) (xs t) /\ F s V (xs (S t)) <= F s V (xs t).
Proof. exact Momentum.never_rises. Qed.
