(** * The claims of arXiv:2002.11323

    Each theorem is named after its claim in the ledger. A claim that is false is
    stated as the negation of the printed one, and its repair follows it. The
    proofs are required and not imported, so these statements can use no term but
    those of Definitions.v and of Coq's own library. The last section is about a
    user's data, and adds the terms of Certificates/Terms.v. *)

From NMF Require Reduction.Lift Dynamics.Imbalance Dynamics.OneLimit.
From NMF Require Dynamics.Lojasiewicz Counterexamples.Origin Counterexamples.Lists.
From NMF Require Counterexamples.StepSize Counterexamples.LeeSeung.
From NMF Require Counterexamples.Wedge Counterexamples.Spike.
From NMF Require Conclusions.Refuted Conclusions.Repaired.
From NMF Require Compute.Witness Compute.Bound Compute.Minimum.
From NMF Require Import Definitions Certificates.Terms.

(** ** The algebra *)

Theorem gradient : forall s V x, has_gradient (entries s) (F s V) x (dF s V x).
Proof. exact Derivatives.F_gradient. Qed.

Theorem hessian : forall s V x e, In e (entries s) ->
  has_gradient (entries s) (fun y => dF s V y e) x (d2F s V x e).
Proof. exact Derivatives.F_hessian. Qed.

(** So all that is said below of any polynomial applies to NMF. *)
Theorem hessian_objective : forall s V, polynomial_objective (nmf s V).
Proof. exact Derivatives.nmf_polynomial. Qed.

Theorem lemma_3 : forall s V k x e, In e (entries s) ->
  \sum_(e' in entries s) flip k x e' * d2F s V x e' e = - flip k (dF s V x) e.
Proof. exact Scaling.flip_times_hessian. Qed.

Theorem lemma_4 : forall s V C c k x, s_first_order (nmf s V) C c x ->
  c <> 0 -> (k < rank s)%nat -> column_sum s x k = row_sum s x k.
Proof.
  exact (fun s V C c k x first =>
           Scaling.multiplier_balances s V c k x (proj2 first)).
Qed.

Theorem product_bound : forall s V x,
  first_order (nmf s V) x -> norm s (WH s x) <= norm s V.
Proof. exact Scaling.first_order_product. Qed.

Theorem invariant : forall s V eps k x,
  (k < rank s)%nat -> normaliser (nmf s V) eps x <> 0 ->
  let y := step (nmf s V) eps x in
  column_sum s y k - row_sum s y k
  = (column_sum s x k - row_sum s x k) / normaliser (nmf s V) eps x.
Proof. exact Scaling.step_imbalance. Qed.

Theorem fixed_points : forall s V C c x eps,
  0 < C -> s_first_order (nmf s V) C c x ->
  normaliser (rescaled s V C) eps (scale (/ C) x) <> 0 ->
  fixed_point (rescaled s V C) eps (scale (/ C) x).
Proof. exact Algorithm.stationary_is_fixed. Qed.

(** ** The reduction of NMF to S-NMF *)

Theorem lemma_1 :
  ~ forall s V x, nonempty s -> positive_matrix s V -> first_order (nmf s V) x ->
      exists c y, s_first_order (nmf s V) (algorithm_C s V) c y /\
                  F s V y = F s V x.
Proof. exact Origin.origin_does_not_lift. Qed.

Theorem lemma_1_repaired : forall s V C, nonempty s -> threshold s V < C ->
  forall x, first_order (nmf s V) x ->
  ~ every_cell s (fun i j => WH s x i j = 0) ->
  exists y, s_first_order (nmf s V) C 0 y /\
    every_cell s (fun i j => WH s y i j = WH s x i j) /\ F s V y = F s V x.
Proof. exact Lift.first_order_lifts. Qed.

Theorem lemma_2 : forall s V C, threshold s V < C -> forall c x,
  s_second_order (nmf s V) C c x -> c = 0 /\ first_order (nmf s V) x.
Proof. exact SecondOrder.second_order_multiplier. Qed.

Theorem lemma_2_weak : forall s V C, threshold s V < C -> forall c x,
  s_weakly_second_order (nmf s V) C c x -> c = 0 /\ first_order (nmf s V) x.
Proof. exact SecondOrder.multiplier_zero. Qed.

(** S-NMF has the smaller feasible set, so this makes the two values equal. *)
Theorem theorem_2_value : forall s V C, nonempty s -> threshold s V < C ->
  forall x, nonnegative (entries s) x ->
  exists y, nonnegative (entries s) y /\ sum (entries s) y = C /\
            F s V y <= F s V x.
Proof. exact Lift.value_is_matched. Qed.

Theorem theorem_2 : forall s V C, threshold s V < C -> forall c x,
  s_second_order (nmf s V) C c x -> second_order (nmf s V) x.
Proof. exact SecondOrder.second_order_carries. Qed.

Theorem theorem_2_weak : forall s V C, threshold s V < C -> forall c x,
  s_weakly_second_order (nmf s V) C c x -> weakly_second_order (nmf s V) x.
Proof. exact SecondOrder.weakly_second_order_carries. Qed.

(** ** Measure zero

    The simplex itself is not null. Without this, "the bad starts are null" might
    say nothing. It is checked with each claim that speaks of a null set. *)

Theorem simplex_not_null : forall I (E : list I),
  NoDup E -> E <> [] -> ~ null_set_of_starts E (fun _ => True).
Proof. exact (@OpenSets.whole_simplex_not_null). Qed.

(** ** Theorem 1, with Q = -f. It has three separate faults. *)

(** With the printed denominator, no ε > 0 makes Q rise. *)
Theorem theorem_1 :
  ~ forall f : objective nat, polynomial_objective f -> exists eps, 0 < eps /\
      forall x, simplex (coords f) x -> 0 < 1 - eps * sum (coords f) (grad f x) ->
        ~ same (coords f) (printed_step f eps x) x ->
        value f (printed_step f eps x) < value f x.
Proof. exact Wedge.printed_update_fails. Qed.

(** With Algorithm 1's denominator, no ε ≥ κ/L keeps Q from falling. This reads
    Θ as uniform in Q: the degree of the counterexample grows as κ shrinks. *)
Theorem theorem_1_step : forall kappa, 0 < kappa ->
  ~ forall (f : objective nat) L,
      polynomial_objective f -> largest_gradient f L -> 0 < L ->
      exists eps, kappa / L <= eps /\
        forall x, simplex (coords f) x -> simplex (coords f) (step f eps x) ->
          value f (step f eps x) <= value f x.
Proof. exact Spike.gradient_bound_is_not_enough. Qed.

(** With that denominator, no ε > 0 makes the starts that end at a saddle null. *)
Theorem theorem_1_measure :
  ~ forall f : objective nat,
      polynomial_objective f -> (2 <= length (coords f))%nat ->
      exists eps, 0 < eps /\ null_set_of_starts (coords f) (fun x => exists p,
        converges (coords f) (orbit f eps x) p /\
        ~ exists c, s_second_order f 1 c p).
Proof. exact Refuted.theorem_1_measure. Qed.

Theorem theorem_1_repaired : forall I (f : objective I) G M eps x,
  polynomial_objective f -> derivatives_within f G M ->
  0 < eps -> eps * (G + M / 2) < 1 -> simplex (coords f) x ->
  simplex (coords f) (step f eps x) /\
  (forall e, In e (coords f) -> 0 < step f eps x e <-> 0 < x e) /\
  (~ fixed_point f eps x -> value f (step f eps x) < value f x) /\
  approaches (coords f) (orbit f eps x) (fixed_point f eps) /\
  forall p, all_positive (coords f) x -> converges (coords f) (orbit f eps x) p ->
    exists c, s_first_order f 1 c p.
Proof. exact ConstantStep.safe_orbits. Qed.

Theorem theorem_1_repaired_measure : forall I (f : objective I) G M eps,
  polynomial_objective f -> derivatives_within f G M ->
  0 < eps -> eps * (G + M / 2) < 1 -> (2 <= length (coords f))%nat ->
  null_set_of_starts (coords f) (fun x => exists p,
    converges (coords f) (orbit f eps x) p /\
    ~ exists c, s_weakly_second_order f 1 c p).
Proof. exact Repaired.polynomial_null. Qed.

Theorem theorem_1_repaired_one_limit : forall I (f : objective I) G M eps x,
  polynomial_objective f -> derivatives_within f G M ->
  0 < eps -> eps * (G + M / 2) < 1 -> simplex (coords f) x -> lojasiewicz f ->
  exists p, converges (coords f) (orbit f eps x) p /\ fixed_point f eps p.
Proof. exact OneLimit.orbit_converges. Qed.

(** That hypothesis follows from the textbook inequality for polynomials. *)
Theorem theorem_1_repaired_lojasiewicz : forall I (f : objective I),
  polynomial_objective f -> let E := coords f in
  (forall q g p, polynomial E q -> (forall x, has_gradient E q x (g x)) ->
     lojasiewicz_at E (fun _ => True) q (fun x => \sum_(e in E) g x e ^ 2) p) ->
  lojasiewicz f.
Proof. exact (@Lojasiewicz.lojasiewicz_from_textbook). Qed.

(** ** The step size

    A step with Z = 0 leaves the simplex, so no refutation rests on [a / 0]. *)

Theorem step_size : forall eps, printed_size eps ->
  ~ forall s V x, nonempty s -> positive_matrix s V -> simplex (entries s) x ->
      let f := rescaled s V (algorithm_C s V) in
      simplex (entries s) (step f (eps s V) x) ->
      ~ fixed_point f (eps s V) x -> value f (step f (eps s V) x) < value f x.
Proof. exact StepSize.printed_size_does_not_descend. Qed.

Theorem step_size_cycle : forall eps, printed_size eps ->
  exists s V x, nonempty s /\ positive_matrix s V /\
    let xs := orbit (rescaled s V (algorithm_C s V)) (eps s V) x in
    (forall t, simplex (entries s) (xs t)) /\
    ~ same (entries s) (xs 1%nat) x /\ same (entries s) (xs 2%nat) x.
Proof. exact StepSize.printed_size_has_a_cycle. Qed.

Theorem step_size_interval : forall eps, printed_size eps ->
  exists s V, nonempty s /\ positive_matrix s V /\ let C := algorithm_C s V in
    open_set_of_starts (entries s) (fun x => exists p,
      converges (entries s) (orbit (rescaled s V C) (eps s V) x) p /\
      ~ first_order (nmf s V) (scale C p)).
Proof. exact StepSize.printed_size_climbs. Qed.

Theorem step_size_rescaling : forall s V C x,
  0 < C -> F s V (scale C x) = C ^ 4 * value (rescaled s V C) x.
Proof. exact Rescaling.F_rescaled. Qed.

Theorem step_size_repaired : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  forall x, simplex (entries s) x ->
  let f := rescaled s V C in let y := step f eps x in
  simplex (entries s) y /\ (forall e, In e (entries s) -> 0 < y e <-> 0 < x e) /\
  (~ fixed_point f eps x -> F s V (scale C y) < F s V (scale C x)).
Proof. exact (@Algorithm.algorithm_step). Qed.

Theorem step_size_repaired_rate : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  forall x, simplex (entries s) x ->
  let f := rescaled s V C in let eta := eps / normaliser f eps x in
  0 < eta <= 4 / 7 /\
  value f (step f eps x) <= value f x - eta * (1 - eta) * variance f x.
Proof. exact (@Algorithm.algorithm_descends). Qed.

(** ** The Main Theorem *)

(** Its second sentence fails with the printed ε, on either reading of Θ. *)
Theorem main_theorem : forall eps, printed_size_for_large_C eps ->
  ~ forall s V, nonempty s -> positive_matrix s V -> let C := algorithm_C s V in
      null_set_of_starts (entries s) (fun x => exists p,
        converges (entries s) (orbit (rescaled s V C) (eps s V) x) p /\
        ~ second_order (nmf s V) (scale C p)).
Proof. exact Refuted.printed_size_fails. Qed.

(** No small constant ε saves it. *)
Theorem main_theorem_small_step : forall eps, 0 < eps <= 1 / 2 ->
  ~ forall s V, nonempty s -> positive_matrix s V -> let C := algorithm_C s V in
      null_set_of_starts (entries s) (fun x => exists p,
        converges (entries s) (orbit (rescaled s V C) eps x) p /\
        ~ second_order (nmf s V) (scale C p)).
Proof. exact Refuted.small_size_fails. Qed.

(** The counterexample behind both. *)
Theorem main_theorem_trap : forall c C eps, let s := Shape 3 3 2 in
  let V i j := c * nth j (nth i [[1; 2; 8]; [13; 1; 3]; [11; 12; 2]] []) 0 in
  0 < c -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  open_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    F s V (scale C p) = 57 * c ^ 2 /\
    first_order (nmf s V) (scale C p) /\ ~ second_order (nmf s V) (scale C p)).
Proof. exact Main.trap. Qed.

(** Its first sentence fails too, if Θ is read as uniform in V. *)
Theorem main_theorem_cycle : forall eps, printed_size eps ->
  ~ forall s V x, nonempty s -> positive_matrix s V ->
      let f := rescaled s V (algorithm_C s V) in
      (forall t, simplex (entries s) (orbit f (eps s V) x t)) ->
      approaches (entries s) (orbit f (eps s V) x) (fixed_point f (eps s V)).
Proof. exact StepSize.printed_size_cycles. Qed.

(** The repair is for any C above the threshold. Algorithm 1's is one. *)
Theorem main_theorem_repaired_C : forall s V,
  nonempty s -> positive_matrix s V -> threshold s V < algorithm_C s V.
Proof. exact Norms.algorithm_C_above. Qed.

Theorem main_theorem_repaired_fixed_points : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  forall x, simplex (entries s) x -> let f := rescaled s V C in
  approaches (entries s) (orbit f eps x) (fixed_point f eps).
Proof. exact (@Algorithm.algorithm_approaches). Qed.

Theorem main_theorem_repaired_one_limit : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  forall x, simplex (entries s) x -> let f := rescaled s V C in lojasiewicz f ->
  exists p, converges (entries s) (orbit f eps x) p /\ fixed_point f eps p.
Proof. exact (@Algorithm.algorithm_converges). Qed.

(** The limit of a positive start is first-order for S-NMF, and for NMF unless
    every component of the start is exactly balanced. *)
Theorem main_theorem_repaired_first_order : forall s V C eps x p,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  simplex (entries s) x -> all_positive (entries s) x ->
  converges (entries s) (orbit (rescaled s V C) eps x) p ->
  (exists c, s_first_order (nmf s V) C c (scale C p)) /\
  forall k, (k < rank s)%nat -> column_sum s x k <> row_sum s x k ->
    first_order (nmf s V) (scale C p).
Proof. exact Imbalance.algorithm_first_order. Qed.

Theorem main_theorem_repaired : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  null_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    ~ weakly_second_order (nmf s V) (scale C p)).
Proof. exact MainTheorem.nmf_measure_zero. Qed.

Theorem main_theorem_repaired_strict : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  null_set_of_starts (entries s) (fun x => exists p,
    converges (entries s) (orbit (rescaled s V C) eps x) p /\
    strictly_complementary (nmf s V) (scale C p) /\
    ~ second_order (nmf s V) (scale C p)).
Proof. exact MainTheorem.nmf_measure_zero_strict. Qed.

(** ** Corollary 1 *)

(** For the uniform start, "with probability one" says that the rest is null.
    If almost every orbit must first be known to converge, take instead a density
    on the open set of [main_theorem_trap], where every orbit does. *)
Theorem corollary_1 : forall eps, printed_size_for_large_C eps ->
  ~ forall s V, nonempty s -> positive_matrix s V -> let C := algorithm_C s V in
      null_set_of_starts (entries s) (fun x =>
        let limit := converges (entries s) (orbit (rescaled s V C) (eps s V) x) in
        (exists p, limit p) /\
        ~ exists p, limit p /\ second_order (nmf s V) (scale C p)).
Proof. exact Refuted.corollary_fails. Qed.

(** [Pr] is the law of the start. We use only that it charges no null set. *)
Theorem corollary_1_repaired : forall s V C eps,
  nonempty s -> nonnegative_matrix s V -> threshold s V < C -> 0 < eps <= 1 / 2 ->
  forall Pr, (forall S, null_set_of_starts (entries s) S -> Pr S = 0) ->
    Pr (fun x => exists p, converges (entries s) (orbit (rescaled s V C) eps x) p /\
      ~ (weakly_second_order (nmf s V) (scale C p) /\
         (strictly_complementary (nmf s V) (scale C p) ->
          second_order (nmf s V) (scale C p)))) = 0.
Proof. exact Repaired.probability_is_zero. Qed.

(** ** The examples *)

(** Each of the three printed lists of first-order points is wrong. *)
Theorem example_xy :
  let first C a b := exists c, s_first_order example C c (at_point a b) in
  (~ forall a b, first_order example (at_point a b) <->
       0 <= a /\ 0 <= b /\ (b = 0 \/ a = 0 \/ a * b = 1)) /\
  (~ forall a b, first 1 a b <-> In (a, b) [(0, 1); (1, 0); (1 / 2, 1 / 2)]) /\
  (~ forall a b, first 4 a b <-> In (a, b)
       [(0, 1); (1, 0); (2, 2); (2 - sqrt 3, 2 + sqrt 3); (2 + sqrt 3, 2 - sqrt 3)]).
Proof. exact Lists.printed_lists. Qed.

Theorem example_xy_repaired : forall a b, let x := at_point a b in
  let hyperbola := 0 <= a /\ 0 <= b /\ a * b = 1 in
  let roots := a = 2 - sqrt 3 /\ b = 2 + sqrt 3 \/ a = 2 + sqrt 3 /\ b = 2 - sqrt 3 in
  (first_order example x <-> a = 0 /\ b = 0 \/ hyperbola) /\
  (second_order example x <-> hyperbola) /\
  ((exists c, s_first_order example 1 c x) <-> a = 1 / 2 /\ b = 1 / 2) /\
  ((exists c, s_second_order example 1 c x) <-> a = 1 / 2 /\ b = 1 / 2) /\
  ((exists c, s_first_order example 4 c x) <-> a = 2 /\ b = 2 \/ roots) /\
  ((exists c, s_second_order example 4 c x) <-> roots).
Proof. exact Lists.true_lists. Qed.

(** V is the 2×2 identity, [delta]. *)
Theorem example_1 : forall t, let s := Shape 2 2 2 in
  let iterate t := Nat.iter t (lee_seung s delta) (at_point 1 1) in
  same (entries s) (iterate (t * 2)%nat) (at_point 1 1) /\
  same (entries s) (iterate (1 + t * 2)%nat) (at_point (1 / 4) (1 / 4)).
Proof. exact LeeSeung.concurrent_oscillates. Qed.

Theorem example_1_alternating : let s := Shape 2 2 2 in
  converges (entries s) (fun t => Nat.iter t (alternating s delta) (at_point 1 1))
    (at_point (1 / 4) 1).
Proof. exact LeeSeung.alternating_converges. Qed.

(** ** Certificates for a user's data

    [accepts] is a program, and need not be read: Coq runs it on the data, and
    what is left of the theorem is its conclusion. *)

Theorem certificate_witness : forall s D A E X E' Y,
  Witness.accepts s D A E X E' Y = true ->
  let V := matrix_of D A in let x := point_of E X in let y := point_of E' Y in
  nonnegative (entries s) y /\ F s V y < F s V x.
Proof. exact Witness.is_sound. Qed.

Theorem certificate_lower_bound : forall s D A E X bound gap certificate,
  Bound.accepts s D A E X bound gap certificate = true ->
  let V := matrix_of D A in let x := point_of E X in
  forall y, nonnegative (entries s) y ->
    Q2R bound <= F s V y /\ F s V x - F s V y <= Q2R gap * F s V x.
Proof. exact Bound.is_sound. Qed.

Theorem certificate_local_minimum : forall s D A E X rho certificate,
  Minimum.accepts s D A E X rho certificate = true ->
  let V := matrix_of D A in let x := point_of E X in
  exists z, local_minimum s V z /\ distance s z x <= Q2R rho.
Proof. exact Minimum.is_sound. Qed.
