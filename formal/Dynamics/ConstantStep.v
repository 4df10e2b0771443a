(** * A constant step, for any polynomial on a simplex

    With ε (G + M/2) < 1 an orbit is a descending run. This is the repaired
    Theorem 1, but for convergence to one point and for measure zero. *)

From NMF Require Export Dynamics.Descent.

Definition safe_step {I} (f : objective I) G M eps :=
  polynomial_objective f /\ derivatives_within f G M /\
  0 < eps /\ eps * (G + M / 2) < 1.

Lemma orbit_S {I} (f : objective I) eps x t :
  orbit f eps x (S t) = step f eps (orbit f eps x t).
Proof. reflexivity. Qed.

Section ConstantStep.
  Context {I} {f : objective I} {G M eps : R} (safe : safe_step f G M eps).
  Local Notation E := (coords f).
  Local Notation eta x := (eps / normaliser f eps x).

  Lemma bounds_nonneg x : simplex E x -> 0 <= G /\ 0 <= M.
  Proof.
    intros inside. destruct (largest_term E x) as (e & member & _).
    - intros empty. destruct inside as [_ total]. rewrite empty in total.
      simpl in total. lra.
    - destruct safe as (_ & bounds & _).
      destruct (bounds x e e) as [?%abs_le_iff ?%abs_le_iff]; auto. lra.
  Qed.

  Lemma normaliser_bounds x : simplex E x ->
    0 < 1 - eps * G <= normaliser f eps x /\ normaliser f eps x <= 1 + eps * G.
  Proof.
    intros inside. destruct (bounds_nonneg x inside), safe as (_ & bounds & ? & ?).
    assert (- G <= mean f x <= G); [|unfold normaliser; nra].
    apply abs_le_iff, mean_within; [easy|]. intros e ?. now apply (bounds x e e).
  Qed.

  Lemma safe_is_move x : simplex E x -> step f eps x = move f (eta x) x.
  Proof. intros ?%normaliser_bounds. apply step_is_move. lra. Qed.

  Lemma safe_size x : simplex E x -> 0 < eta x.
  Proof. intros ?%normaliser_bounds. apply Rdiv_lt_0_compat; [apply safe | lra]. Qed.

  Lemma safe_factor x e : simplex E x -> In e E -> 0 < factor f (eta x) x e.
  Proof.
    intros inside member. pose proof (normaliser_bounds x inside).
    destruct safe as (_ & bounds & ? & _).
    destruct (bounds x e e) as [?%abs_le_iff _]; auto.
    replace (factor _ _ _ _) with ((1 - eps * grad f x e) / normaliser f eps x).
    - apply Rdiv_lt_0_compat; nra.
    - unfold factor, normaliser in *. field. lra.
  Qed.

  Theorem step_simplex x : simplex E x -> simplex E (step f eps x).
  Proof.
    intros. rewrite safe_is_move by easy.
    apply move_simplex; auto using Rlt_le, safe_factor.
  Qed.

  Theorem step_support x e : simplex E x -> In e E -> 0 < step f eps x e <-> 0 < x e.
  Proof.
    intros inside member. rewrite safe_is_move by easy.
    pose proof (safe_factor x e inside member). unfold move. split; nra.
  Qed.

  Lemma orbit_simplex x t : simplex E x -> simplex E (orbit f eps x t).
  Proof. intros. induction t; [easy | now apply step_simplex]. Qed.

  Theorem step_descends x : simplex E x -> value f (step f eps x)
    <= value f x - eta x * (1 - eta x * M / 2) * variance f x.
  Proof.
    intros inside. pose proof (step_simplex x inside).
    rewrite safe_is_move in * by easy.
    apply (move_descends f (proj1 safe) G); auto; [apply safe|].
    now apply (bounds_nonneg x).
  Qed.

  Lemma fixed_iff_variance x : simplex E x -> fixed_point f eps x <-> variance f x = 0.
  Proof.
    intros inside. unfold fixed_point. pose proof (safe_size x inside).
    rewrite safe_is_move, move_fixed; [tauto | apply inside | lra | easy].
  Qed.

  (** One rate serves the whole simplex. *)
  Let rate := (1 - eps * (G + M / 2)) * eps / ((1 + eps * G) * (1 + eps * G + eps)).

  Lemma rate_serves x : simplex E x ->
    0 < rate /\ rate * (1 + eta x) <= eta x * (1 - eta x * M / 2).
  Proof.
    intros inside. destruct (bounds_nonneg x inside), safe as (_ & _ & ? & ?).
    pose proof (normaliser_bounds x inside). set (Z := normaliser f eps x) in *.
    set (D := (1 + eps * G) * (1 + eps * G + eps)).
    assert (0 < Z * (Z + eps) <= D) by (unfold D; nra).
    assert (0 < rate) by (apply Rdiv_lt_0_compat; fold D; nra).
    assert (rate * D = (1 - eps * (G + M / 2)) * eps) by (unfold rate, D; field; lra).
    split; [easy|]. apply (Rmult_le_reg_r (Z * Z)); [nra|].
    replace (_ * (Z * Z)) with (rate * (Z * (Z + eps))) by (field; lra).
    replace (_ * (Z * Z)) with (eps * (Z - eps * M / 2)) by (field; lra). nra.
  Qed.

  Theorem step_lowers x : simplex E x -> ~ fixed_point f eps x ->
    value f (step f eps x) < value f x.
  Proof.
    intros inside. rewrite fixed_iff_variance by easy. intros moving.
    pose proof (variance_nonneg f x (proj1 inside)).
    pose proof (step_descends x inside). pose proof (safe_size x inside).
    destruct (rate_serves x inside).
    assert (0 < eta x * (1 - eta x * M / 2)) by nra. nra.
  Qed.

  Lemma orbit_descending x : simplex E x ->
    descending f rate (fun t => eta (orbit f eps x t)) (orbit f eps x).
  Proof.
    intros start. pose proof (fun t => orbit_simplex x t start) as inside.
    split; auto using Rlt_le, safe_size, safe_factor.
    - now apply (rate_serves x).
    - intros t. now apply safe_is_move.
    - intros t. rewrite orbit_S. pose proof (step_descends _ (inside t)).
      pose proof (variance_nonneg f _ (proj1 (inside t))).
      destruct (rate_serves _ (inside t)). nra.
  Qed.

  Theorem orbit_approaches x : simplex E x ->
    approaches E (orbit f eps x) (fixed_point f eps).
  Proof.
    intros run%orbit_descending rho (T & late)%(run_approaches (proj1 safe) run).
    exists T. intros t (p & [? ?] & ?)%late. exists p. now rewrite fixed_iff_variance.
  Qed.

  Theorem orbit_limit_fixed x p :
    simplex E x -> converges E (orbit f eps x) p -> fixed_point f eps p.
  Proof.
    intros run%orbit_descending limit. apply fixed_iff_variance.
    - exact (limit_inside run p limit).
    - exact (limit_variance (proj1 safe) run p limit).
  Qed.

  Theorem orbit_limit_first_order x p : simplex E x -> all_positive E x ->
    converges E (orbit f eps x) p -> s_first_order f 1 (mean f p) p.
  Proof. intros run%orbit_descending. exact (limit_first_order (proj1 safe) run p). Qed.
End ConstantStep.

Theorem safe_orbits I (f : objective I) G M eps x :
  polynomial_objective f -> derivatives_within f G M ->
  0 < eps -> eps * (G + M / 2) < 1 -> simplex (coords f) x ->
  simplex (coords f) (step f eps x) /\
  (forall e, In e (coords f) -> 0 < step f eps x e <-> 0 < x e) /\
  (~ fixed_point f eps x -> value f (step f eps x) < value f x) /\
  approaches (coords f) (orbit f eps x) (fixed_point f eps) /\
  forall p, all_positive (coords f) x -> converges (coords f) (orbit f eps x) p ->
    exists c, s_first_order f 1 c p.
Proof.
  intros. assert (safe : safe_step f G M eps) by easy.
  split; [now apply (step_simplex safe)|].
  split; [intros; now apply (step_support safe)|]. split; [now apply (step_lowers safe)|].
  split; [now apply (orbit_approaches safe)|].
  intros p ? ?. eexists. now apply (orbit_limit_first_order safe x).
Qed.
