(** * Polynomials

    A polynomial is continuous and bounded on the simplex. Its gradient and
    Hessian are polynomials, and the Hessian is symmetric. *)

From NMF Require Export Library.Limits.

(** The reals' own axioms decide every proposition. *)
Definition decide (P : Prop) : {P} + {~ P} :=
  match ClassicalDedekindReals.sig_not_dec P with
  | left yes => left (NNPP P yes)
  | right no => right no
  end.

Definition unit_vector {I} (e : I) : I -> R :=
  fun e' => if decide (e' = e) then 1 else 0.

Lemma sum_unit_vector {I} (E : list I) a e : NoDup E -> In e E ->
  \sum_(e' in E) a e' * unit_vector e e' = a e.
Proof.
  intros distinct member. rewrite (sum_single E _ e distinct member);
    unfold unit_vector; intros; destruct decide; easy || ring.
Qed.

Lemma along_0 {I} (x d : I -> R) : along x d 0 = x.
Proof. extensionality e. unfold along. ring. Qed.

Lemma derivative_eq u v t l l' : derivable_pt_lim u t l ->
  (forall t, u t = v t) -> l = l' -> derivable_pt_lim v t l'.
Proof. now intros ? <-%functional_extensionality <-. Qed.

(** The derivative of a quartic. *)
Lemma quartic_derivative a b c d e t :
  derivable_pt_lim (fun t => a + b * t + c * t ^ 2 + d * t ^ 3 + e * t ^ 4) t
    (b + 2 * c * t + 3 * d * t ^ 2 + 4 * e * t ^ 3).
Proof.
  pose (term k n := derivable_pt_lim_scal _ k t _ (derivable_pt_lim_pow t n)).
  pose (plus := fun u v l l' => derivable_pt_lim_plus u v t l l').
  eapply derivative_eq.
  - apply plus; [apply plus; [apply plus; [apply plus|]|]|];
      [apply (term a 0%nat) | apply (term b 1%nat) | apply (term c 2%nat)
      | apply (term d 3%nat) | apply (term e 4%nat)].
  - intros. unfold plus_fct, mult_real_fct. ring.
  - simpl. ring.
Qed.

Section Polynomials.
  Context {I : Type} (E : list I).
  Implicit Types (a b q : (I -> R) -> R) (x y : I -> R).

  Lemma poly_ext a b : (forall x, a x = b x) -> polynomial E a -> polynomial E b.
  Proof. now intros <-%functional_extensionality. Qed.

  Lemma poly_minus a b :
    polynomial E a -> polynomial E b -> polynomial E (fun x => a x - b x).
  Proof.
    intros. apply (poly_ext (fun x => a x + -1 * b x)); [intros; ring|].
    apply poly_plus, poly_mult; auto using poly_const.
  Qed.

  Lemma poly_pow a n : polynomial E a -> polynomial E (fun x => a x ^ n).
  Proof. intros. induction n; simpl; [apply poly_const | now apply poly_mult]. Qed.

  Lemma poly_sum {J} (L : list J) (a : (I -> R) -> J -> R) :
    (forall j, In j L -> polynomial E (fun x => a x j)) ->
    polynomial E (fun x => sum L (a x)).
  Proof.
    induction L; intros; simpl; [apply poly_const|].
    apply poly_plus; auto with datatypes.
  Qed.

  Lemma poly_same q x y : polynomial E q -> same E x y -> q x = q y.
  Proof. intros poly equal. induction poly; auto; congruence. Qed.

  Lemma poly_continuous q xs p :
    polynomial E q -> converges E xs p -> Un_cv (fun t => q (xs t)) (q p).
  Proof.
    intros poly limit. induction poly; auto using cv_const, CV_plus, CV_mult.
  Qed.

  Lemma poly_lipschitz_at q p : polynomial E q -> exists L, 0 <= L /\
    forall rho x, 0 < rho <= 1 -> near E rho x p -> Rabs (q x - q p) <= L * rho.
  Proof.
    induction 1 as [c|e member|a b _ (A & ? & da) _ (B & ? & db)
                              |a b _ (A & ? & da) _ (B & ? & db)].
    - exists 0. split; intros; [|apply abs_le_iff]; lra.
    - exists 1. split; [lra|]. intros rho x _ close. specialize (close e member). lra.
    - exists (A + B). split; [lra|]. intros rho x small close.
      pose proof (da rho x small close) as ?%abs_le_iff.
      pose proof (db rho x small close) as ?%abs_le_iff. apply abs_le_iff. lra.
    - pose proof (Rabs_pos (a p)). pose proof (Rabs_pos (b p)).
      exists (A * Rabs (b p) + Rabs (a p) * B + A * B). split; [nra|].
      intros rho x small close.
      specialize (da rho x small close). specialize (db rho x small close).
      pose proof (abs_mult_le _ _ _ _ da (Rle_refl (Rabs (b p)))) as ?%abs_le_iff.
      pose proof (abs_mult_le _ _ _ _ (Rle_refl (Rabs (a p))) db) as ?%abs_le_iff.
      pose proof (abs_mult_le _ _ _ _ da db) as ?%abs_le_iff.
      assert (0 <= A * B * (rho * (1 - rho))) by (apply Rmult_le_pos; nra).
      apply abs_le_iff. lra.
  Qed.

  Lemma poly_near q p gap : polynomial E q -> 0 < gap ->
    exists rho, 0 < rho /\ forall x, near E rho x p -> Rabs (q x - q p) < gap.
  Proof.
    intros (L & ? & lipschitz)%(poly_lipschitz_at q p) ?.
    set (rho := gap / (L + gap)).
    assert (rho * (L + gap) = gap) by (unfold rho; field; lra).
    assert (0 < rho <= 1) by nra.
    exists rho. split; [easy|]. intros x ?%lipschitz; nra.
  Qed.

  Lemma poly_bounded q : polynomial E q ->
    exists B, forall x, simplex E x -> Rabs (q x) <= B.
  Proof.
    induction 1 as [c|e member|a b _ [A a_le] _ [B b_le]|a b _ [A a_le] _ [B b_le]].
    - exists (Rabs c). intros. lra.
    - exists 1. intros x inside. apply abs_le_iff.
      pose proof (simplex_bounds E x e inside member). lra.
    - exists (A + B). intros.
      eapply Rle_trans; auto using Rabs_triang, Rplus_le_compat.
    - exists (A * B). auto using abs_mult_le.
  Qed.

  (** ** The rules of differentiation *)

  Lemma gradient_ext a b x g g' : has_gradient E a x g -> (forall y, a y = b y) ->
    (forall e, In e E -> g e = g' e) -> has_gradient E b x g'.
  Proof.
    intros slope equal equal' d.
    eapply derivative_eq; [apply (slope d) | intros; apply equal |].
    under. now rewrite equal'.
  Qed.

  Lemma gradient_const c x : has_gradient E (fun _ => c) x (fun _ => 0).
  Proof.
    intros d. rewrite sum_zero by (intros; ring). apply derivable_pt_lim_const.
  Qed.

  Lemma gradient_coord e x :
    NoDup E -> In e E -> has_gradient E (fun y => y e) x (unit_vector e).
  Proof.
    intros distinct member d.
    eapply derivative_eq; [apply (quartic_derivative (x e) (d e) 0 0 0)| |].
    - intros. unfold along. ring.
    - rewrite <- (sum_unit_vector E d e) by easy. ring_simplify. sums.
  Qed.

  Lemma gradient_plus a b x g g' :
    has_gradient E a x g -> has_gradient E b x g' ->
    has_gradient E (fun y => a y + b y) x (fun e => g e + g' e).
  Proof.
    intros da db d. eapply derivative_eq;
      [apply (derivable_pt_lim_plus _ _ _ _ _ (da d) (db d)) | easy | sums].
  Qed.

  Lemma gradient_mult a b x g g' :
    has_gradient E a x g -> has_gradient E b x g' ->
    has_gradient E (fun y => a y * b y) x (fun e => g e * b x + a x * g' e).
  Proof.
    intros da db d. eapply derivative_eq;
      [apply (derivable_pt_lim_mult _ _ _ _ _ (da d) (db d)) | easy |].
    cbv beta. rewrite along_0. sums.
  Qed.

  Lemma gradient_unique q x g g' e : NoDup E -> In e E ->
    has_gradient E q x g -> has_gradient E q x g' -> g e = g' e.
  Proof.
    intros distinct member first second.
    rewrite <- (sum_unit_vector E g e), <- (sum_unit_vector E g' e) by easy.
    eapply uniqueness_limite; [apply first | apply second].
  Qed.

  (** The slope at any point of a line, and not only at its origin. *)
  Lemma gradient_along q x d t g : has_gradient E q (along x d t) g ->
    derivable_pt_lim (fun t => q (along x d t)) t (\sum_(e in E) g e * d e).
  Proof.
    intros slope rho small. destruct (slope d rho small) as [radius close].
    exists radius. intros h nonzero short. specialize (close h nonzero short).
    rewrite along_0 in close.
    replace (along x d (t + h)) with (along (along x d t) d (0 + h)); [easy|].
    extensionality e. unfold along. ring.
  Qed.

  Lemma poly_derivatives q : NoDup E -> polynomial E q -> exists g h,
    (forall x, has_gradient E q x (g x)) /\
    (forall x e, has_gradient E (fun y => g y e) x (h x e)) /\
    (forall e, polynomial E (fun x => g x e)) /\
    (forall e e', polynomial E (fun x => h x e e')) /\
    (forall x e e', h x e e' = h x e' e).
  Proof.
    intros distinct.
    induction 1 as [c|e member
      |a b ? (g & h & ? & ? & ? & ? & sym) ? (g' & h' & ? & ? & ? & ? & sym')
      |a b ? (g & h & ? & ? & ? & ? & sym) ? (g' & h' & ? & ? & ? & ? & sym')].
    - exists (fun _ _ => 0), (fun _ _ _ => 0).
      repeat apply conj; auto using gradient_const, poly_const.
    - exists (fun _ => unit_vector e), (fun _ _ _ => 0).
      repeat apply conj; auto using gradient_const, gradient_coord, poly_const.
    - exists (fun x e => g x e + g' x e), (fun x e e' => h x e e' + h' x e e').
      repeat apply conj; intros;
        [apply gradient_plus .. | apply poly_plus | apply poly_plus
        | rewrite sym, sym']; auto.
    - exists (fun x e => g x e * b x + a x * g' x e),
        (fun x e e' => (h x e e' * b x + g x e * g' x e')
                       + (g x e' * g' x e + a x * h' x e e')).
      repeat apply conj; intros.
      + now apply gradient_mult.
      + apply gradient_plus;
          [apply (gradient_mult (fun y => g y e))
          | apply (gradient_mult a (fun y => g' y e))]; auto.
      + apply poly_plus; apply poly_mult; auto.
      + apply poly_plus; apply poly_plus; apply poly_mult; auto.
      + rewrite sym, sym'. ring.
  Qed.
End Polynomials.

(** ** What follows for an objective *)
Section Objective.
  Context {I : Type} (f : objective I) (smooth : polynomial_objective f).
  Local Notation E := (coords f).

  Lemma objective_derivatives : exists h,
    (forall e, In e E -> polynomial E (fun x => grad f x e)) /\
    (forall e e', polynomial E (fun x => h x e e')) /\
    (forall x e e', h x e e' = h x e' e) /\
    (forall x e e', In e E -> In e' E -> h x e e' = hess f x e e').
  Proof.
    destruct smooth as (distinct & poly & first & second).
    destruct (poly_derivatives E _ distinct poly)
      as (g & h & first' & second' & poly_g & ? & ?).
    assert (equal : forall e, In e E -> forall x, g x e = grad f x e)
      by eauto using gradient_unique.
    exists h. repeat split; auto.
    - intros e member. apply (poly_ext _ _ _ (equal e member)), poly_g.
    - intros x e e' member ?.
      apply (gradient_unique E (fun y => grad f y e) x); auto.
      apply (gradient_ext _ _ _ _ _ _ (second' x e)); auto.
  Qed.

  Lemma poly_value : polynomial E (value f).
  Proof. apply smooth. Qed.

  Lemma poly_grad e : In e E -> polynomial E (fun x => grad f x e).
  Proof. destruct objective_derivatives as (h & ? & _). auto. Qed.

  Lemma poly_hess e e' : In e E -> In e' E -> polynomial E (fun x => hess f x e e').
  Proof.
    destruct objective_derivatives as (h & _ & ? & _ & ?). intros.
    apply (poly_ext _ (fun x => h x e e')); auto.
  Qed.

  Lemma hess_symmetric x e e' : In e E -> In e' E -> hess f x e e' = hess f x e' e.
  Proof.
    destruct objective_derivatives as (h & _ & _ & ? & equal). intros.
    now rewrite <- !equal.
  Qed.

  Lemma poly_mean : polynomial E (mean f).
  Proof. apply poly_sum. intros. apply poly_mult; auto using poly_coord, poly_grad. Qed.

  Lemma poly_variance : polynomial E (variance f).
  Proof.
    apply poly_sum. intros. apply poly_mult; [now apply poly_coord|].
    apply poly_pow, poly_minus; auto using poly_grad, poly_mean.
  Qed.
End Objective.

(** Show that an expression in the coordinates is a polynomial. *)
Ltac poly :=
  repeat lazymatch goal with
  | |- polynomial _ (fun _ => ?c) => apply poly_const
  | |- polynomial _ (fun x => x ?e) => apply poly_coord
  | |- polynomial _ (fun _ => _ + _) => apply poly_plus
  | |- polynomial _ (fun _ => _ - _) => apply poly_minus
  | |- polynomial _ (fun _ => _ * _) => apply poly_mult
  | |- polynomial _ (fun _ => _ ^ _) => apply poly_pow
  | |- polynomial _ (fun _ => sum _ _) => apply poly_sum; index
  end; auto.
