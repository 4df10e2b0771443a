(** * The hypotheses of each theorem can be met

    Each example applies the theorem of Statements.v that it is named after to an
    instance, and states what comes out. So no theorem is vacuous. A theorem with
    no hypothesis needs no example. *)

From NMF Require Import Examples.Instances Examples.OneVariable.
From NMF Require Import Statements.

Local Notation E := (entries scalar).
Local Notation f := unit_problem.
Local Hint Resolve scalar_nonempty one_positive one_nonneg four_above half_small : core.
Local Hint Resolve start_inside start_positive start_moves unit_lojasiewicz : core.
Local Hint Extern 1 (In _ _) => simpl : core.
Local Hint Extern 5 (_ < _) => lra : core.

(** ** The algebra and the reduction *)

Example hessian_met x :
  has_gradient E (fun y => dF scalar one y (W 0 0)) x (d2F scalar one x (W 0 0)).
Proof. auto using hessian. Qed.

Example lemma_3_met x : \sum_(e in E) flip 0 x e * d2F scalar one x e (W 0 0)
  = - flip 0 (dF scalar one x) (W 0 0).
Proof. auto using lemma_3. Qed.

Example simplex_not_null_met : ~ null_set_of_starts E (fun _ => True).
Proof. apply simplex_not_null; [apply NoDup_entries | discriminate]. Qed.

Example lemma_4_met : column_sum scalar (at_point 2 2) 0 = row_sum scalar (at_point 2 2) 0.
Proof. apply (lemma_4 _ _ _ _ _ _ middle_first_order); [lra | auto]. Qed.

Example product_bound_met : norm scalar (WH scalar (at_point 1 1)) <= norm scalar one.
Proof. exact (product_bound _ _ _ ones_first_order). Qed.

Example invariant_met : let y := step example (1 / 2) start in
  column_sum scalar y 0 - row_sum scalar y 0
  = (column_sum scalar start 0 - row_sum scalar start 0) / normaliser example (1 / 2) start.
Proof.
  apply invariant; [auto|]. unfold normaliser. rewrite (scalar_mean 1). simpl. lra.
Qed.

Example fixed_points_met : fixed_point f (1 / 2) (scale (/ 4) (at_point 2 2)).
Proof.
  apply (fixed_points _ _ _ 12); [lra | apply middle_first_order |].
  unfold normaliser. rewrite unit_is_scalar, scalar_mean. unfold scale. simpl. lra.
Qed.

Example lemma_1_repaired_met : exists y, s_first_order example 4 0 y /\
  every_cell scalar (fun i j => WH scalar y i j = WH scalar (at_point 1 1) i j) /\
  F scalar one y = F scalar one (at_point 1 1).
Proof.
  apply lemma_1_repaired; auto using ones_first_order.
  intros zero. specialize (zero O O (le_n 1) (le_n 1)). unfold WH in zero.
  simpl in zero. lra.
Qed.

Example lemma_2_met : first_order example minimum.
Proof.
  destruct minimum_second_order as [c ?]. now apply (lemma_2 _ _ 4 four_above c).
Qed.

Example lemma_2_weak_met : first_order example minimum.
Proof.
  destruct minimum_second_order as [c ?%s_second_order_weak].
  now apply (lemma_2_weak _ _ 4 four_above c).
Qed.

Example theorem_2_value_met : exists y,
  nonnegative E y /\ sum E y = 4 /\ F scalar one y <= F scalar one start.
Proof. apply theorem_2_value; auto. apply start_inside. Qed.

Example theorem_2_met : second_order example minimum.
Proof.
  destruct minimum_second_order as [c ?]. now apply (theorem_2 _ _ 4 four_above c).
Qed.

Example theorem_2_weak_met : weakly_second_order example minimum.
Proof.
  destruct minimum_second_order as [c ?%s_second_order_weak].
  now apply (theorem_2_weak _ _ 4 four_above c).
Qed.

(** ** The repairs, on one orbit that moves and converges *)

Local Notation run := (orbit f (1 / 2) start).

Lemma unit_polynomial : polynomial_objective f.
Proof. apply nmf_polynomial. Qed.

Lemma unit_bounds : derivatives_within f (1 / 2) 2.
Proof. apply small_within, rescaled_small; auto. Qed.

Local Hint Resolve unit_polynomial unit_bounds : core.

Example theorem_1_repaired_one_limit_met :
  exists p, converges E run p /\ fixed_point f (1 / 2) p.
Proof. apply (theorem_1_repaired_one_limit _ f (1 / 2) 2); auto. Qed.

Example theorem_1_repaired_met : value f (step f (1 / 2) start) < value f start /\
  exists p c, converges E run p /\ s_first_order f 1 c p.
Proof.
  destruct (theorem_1_repaired _ f (1 / 2) 2 (1 / 2) start) as (_ & _ & ? & _ & limits); auto.
  destruct theorem_1_repaired_one_limit_met as (p & ? & _), (limits p); eauto 6.
Qed.

Example theorem_1_repaired_measure_met : null_set_of_starts E (fun x => exists p,
  converges E (orbit f (1 / 2) x) p /\ ~ exists c, s_weakly_second_order f 1 c p).
Proof. apply (theorem_1_repaired_measure _ f (1 / 2) 2); auto. Qed.

(** The textbook inequality is proved here for one variable only. *)
Example theorem_1_repaired_lojasiewicz_met :
  exists g : objective unit, value g = (fun x => x tt ^ 3) /\ lojasiewicz g.
Proof.
  assert (distinct : NoDup [tt]) by now repeat constructor.
  assert (cube : polynomial [tt] (fun x => x tt ^ 3)) by poly.
  destruct (poly_derivatives _ _ distinct cube) as (g & h & ? & ? & _).
  exists {| coords := [tt]; value x := x tt ^ 3; grad := g; hess := h |}.
  split; [easy|]. apply theorem_1_repaired_lojasiewicz; [|exact one_variable].
  repeat apply conj; simpl; auto.
Qed.

Example step_size_rescaling_met : F scalar one (scale 4 start) = 4 ^ 4 * value f start.
Proof. auto using step_size_rescaling. Qed.

Example step_size_repaired_met :
  F scalar one (scale 4 (step f (1 / 2) start)) < F scalar one (scale 4 start).
Proof. apply step_size_repaired; auto. Qed.

Example step_size_repaired_rate_met : 0 < 1 / 2 / normaliser f (1 / 2) start <= 4 / 7.
Proof. apply step_size_repaired_rate; auto. Qed.

Example main_theorem_repaired_C_met : threshold scalar one < algorithm_C scalar one.
Proof. auto using main_theorem_repaired_C. Qed.

Example main_theorem_repaired_fixed_points_met :
  approaches E run (fixed_point f (1 / 2)).
Proof. apply main_theorem_repaired_fixed_points; auto. Qed.

Example main_theorem_repaired_one_limit_met :
  exists p, converges E run p /\ fixed_point f (1 / 2) p.
Proof. apply main_theorem_repaired_one_limit; auto. Qed.

Example main_theorem_repaired_first_order_met :
  exists p, converges E run p /\ first_order example (scale 4 p).
Proof.
  destruct main_theorem_repaired_one_limit_met as (p & ? & _). exists p. split; [easy|].
  destruct (main_theorem_repaired_first_order scalar one 4 (1 / 2) start p) as [_ first]; auto.
  apply (first O); [auto|]. unfold column_sum, row_sum. simpl. lra.
Qed.

Example main_theorem_repaired_met : null_set_of_starts E (fun x => exists p,
  converges E (orbit f (1 / 2) x) p /\ ~ weakly_second_order example (scale 4 p)).
Proof. apply main_theorem_repaired; auto. Qed.

Example main_theorem_repaired_strict_met : null_set_of_starts E (fun x => exists p,
  converges E (orbit f (1 / 2) x) p /\
  strictly_complementary example (scale 4 p) /\ ~ second_order example (scale 4 p)).
Proof. apply main_theorem_repaired_strict; auto. Qed.

Example corollary_1_repaired_met : charge scalar (fun x => exists p,
  converges E (orbit f (1 / 2) x) p /\
  ~ (weakly_second_order example (scale 4 p) /\
     (strictly_complementary example (scale 4 p) -> second_order example (scale 4 p)))) = 0.
Proof. apply corollary_1_repaired; auto using charge_null. Qed.

(** ** The refutations, with ε = 1/C²

    Each is applied to the end: what remains is a negation, or an instance. *)

Local Notation refutes theorem := (theorem : ~ _) (only parsing).

Example theorem_1_step_met := refutes (theorem_1_step 1 Rlt_0_1).
Example step_size_met := refutes (step_size printed printed_uniform).
Example step_size_interval_met := step_size_interval printed printed_uniform :
  exists _, _.
Example step_size_cycle_met := step_size_cycle printed printed_uniform : exists _, _.
Example main_theorem_met := refutes (main_theorem printed printed_large).
Example main_theorem_small_step_met := refutes (main_theorem_small_step _ half_small).
Example main_theorem_cycle_met := refutes (main_theorem_cycle printed printed_uniform).
Example corollary_1_met := refutes (corollary_1 printed printed_large).

Example main_theorem_trap_met : exists V C, positive_matrix (Shape 3 3 2) V /\
  open_set_of_starts (entries (Shape 3 3 2)) (fun x => exists p,
    converges (entries (Shape 3 3 2)) (orbit (rescaled (Shape 3 3 2) V C) (1 / 2) x) p /\
    F (Shape 3 3 2) V (scale C p) = 57 * 1 ^ 2 /\
    first_order (nmf (Shape 3 3 2) V) (scale C p) /\
    ~ second_order (nmf (Shape 3 3 2) V) (scale C p)).
Proof.
  do 2 eexists. split; [exact (Main.multiple_positive 1 Rlt_0_1)|].
  exact (main_theorem_trap 1 _ _ Rlt_0_1 (Rlt_plus_1 _) half_small).
Qed.
