(** * The hypothesis [lojasiewicz] follows from the textbook inequality

    The textbook inequality is for a polynomial on the whole space. Apply it to
    ψ(y) = f(y²) − ḡ(y²) (Σ y² − 1). On the unit sphere ψ is f(y²), and its
    squared gradient is 4 Var(y²). *)

From NMF Require Export Dynamics.Move.

Lemma sqrt_close a b rho : 0 <= a -> 0 <= b -> 0 < rho ->
  Rabs (a - b) < rho ^ 2 -> Rabs (sqrt a - sqrt b) < rho.
Proof.
  intros square%pow2_sqrt square'%pow2_sqrt ? ?%abs_lt_iff.
  pose proof (sqrt_pos a). pose proof (sqrt_pos b). apply abs_lt_iff. nra.
Qed.

Section Squares.
  Context {I : Type} (f : objective I) (smooth : polynomial_objective f).
  Local Notation E := (coords f).

  Let squares (y : I -> R) e := y e * y e.
  Let roots (x : I -> R) e := sqrt (x e).

  Lemma squares_roots x : nonnegative E x -> same E (squares (roots x)) x.
  Proof. intros nonneg e ?. apply sqrt_sqrt. auto. Qed.

  Lemma poly_squares q : polynomial E q -> polynomial E (fun y => q (squares y)).
  Proof. induction 1; [| unfold squares | |]; poly. Qed.

  Lemma chain_rule q y : polynomial E q -> exists g, has_gradient E q (squares y) g /\
    has_gradient E (fun y => q (squares y)) y (fun e => 2 * y e * g e).
  Proof.
    pose proof (proj1 smooth) as distinct.
    induction 1 as [c|e member|a b _ (g & da & da') _ (g' & db & db')
                              |a b _ (g & da & da') _ (g' & db & db')]; eexists.
    - split; [apply gradient_const|].
      eapply gradient_ext; [apply (gradient_const E c) | easy | intros; cbv beta; ring].
    - pose proof (gradient_coord E e y distinct member) as de.
      split; [now apply gradient_coord|].
      eapply gradient_ext; [apply (gradient_mult E _ _ _ _ _ de de) | easy |].
      intros. unfold unit_vector. destruct decide as [->|]; ring.
    - split; [apply (gradient_plus E _ _ _ _ _ da db)|].
      eapply gradient_ext; [apply (gradient_plus E _ _ _ _ _ da' db') | easy |].
      intros. cbv beta. ring.
    - split; [apply (gradient_mult E _ _ _ _ _ da db)|].
      eapply gradient_ext; [apply (gradient_mult E _ _ _ _ _ da' db') | easy |].
      intros. cbv beta. ring.
  Qed.

  Let slack (x : I -> R) := 1 - \sum_(e in E) x e.
  Let psi x := value f x + mean f x * slack x.

  Lemma poly_psi : polynomial E psi.
  Proof.
    unfold psi, slack. poly; auto using poly_value, poly_mean.
    apply (poly_sum E E (fun x => x)), poly_coord.
  Qed.

  Lemma psi_gradient x : sum E x = 1 ->
    has_gradient E psi x (fun e => grad f x e - mean f x).
  Proof.
    intros total.
    destruct (poly_derivatives E _ (proj1 smooth) (poly_mean f smooth)) as (g & _ & ? & _).
    assert (has_gradient E slack x (fun _ => -1)).
    { intros d. eapply derivative_eq;
        [apply (quartic_derivative (1 - sum E x) (- sum E d) 0 0 0) | |].
      - intros. unfold slack, along. rewrite <- sum_plus, <- sum_mult_l. ring.
      - rewrite <- sum_mult_l. ring. }
    eapply (gradient_ext E (fun y => value f y + mean f y * slack y)); [|reflexivity|].
    - apply gradient_plus; [apply smooth | apply gradient_mult; eauto].
    - intros. cbv beta. replace (slack x) with (1 - sum E x) by reflexivity.
      rewrite total. ring.
  Qed.

  Theorem lojasiewicz_from_textbook :
    (forall q g p, polynomial E q -> (forall x, has_gradient E q x (g x)) ->
       lojasiewicz_at E (fun _ => True) q (fun x => \sum_(e in E) g x e ^ 2) p) ->
    lojasiewicz f.
  Proof.
    intros textbook p inside_p. pose proof (proj1 smooth) as distinct.
    pose proof (poly_squares psi poly_psi) as poly.
    destruct (poly_derivatives E _ distinct poly) as (g & _ & slope & _).
    assert (values : forall x, simplex E x -> psi (squares (roots x)) = value f x).
    { intros x [nonneg total].
      rewrite (poly_same E psi _ x poly_psi (squares_roots x nonneg)).
      change (value f x + mean f x * (1 - sum E x) = value f x). rewrite total. ring. }
    assert (slopes : forall x, simplex E x ->
      \sum_(e in E) g (roots x) e ^ 2 = 2 ^ 2 * variance f x).
    { intros x [nonneg%squares_roots total].
      rewrite <- (poly_same E _ _ _ (poly_variance f smooth) nonneg).
      rewrite <- (sum_ext _ _ _ nonneg) in total.
      destruct (chain_rule psi (roots x) poly_psi) as (g' & outer & composed).
      unfold variance. gather. under.
      rewrite (gradient_unique E _ _ _ _ e distinct range (slope _) composed).
      rewrite (gradient_unique E _ _ _ _ e distinct range outer (psi_gradient _ total)).
      change (squares (roots x) e) with (roots x e * roots x e). ring. }
    destruct (textbook _ g (roots p) poly slope) as (rho & K & beta & ? & ? & ? & steep).
    exists (rho ^ 2), (2 * K), beta. repeat split; try nra.
    intros x inside close higher.
    specialize (steep (roots x) Logic.I). cbv beta in steep.
    rewrite !values, slopes, sqrt_mult_alt, sqrt_pow2 in steep by (easy || lra).
    rewrite (Rmult_comm 2), Rmult_assoc. apply steep; [|easy].
    intros e ?. apply sqrt_close; auto; [apply inside | apply inside_p]; easy.
  Qed.
End Squares.
