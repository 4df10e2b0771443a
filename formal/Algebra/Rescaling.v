(** * The rescaling by C

    F(Cx) = C⁴ f(x), where f has the target V/C². So each kind of stationary
    point of f on the unit simplex is one of F on the simplex with sum C. *)

From NMF Require Export Algebra.Derivatives.

Section Rescaling.
  Context (s : shape) (U V : matrix) (C : R).
  Hypotheses (positive : 0 < C) (units : forall i j, V i j = C ^ 2 * U i j).
  Local Notation E := (entries s).

  Lemma WH_scale x i j : WH s (scale C x) i j = C ^ 2 * WH s x i j.
  Proof. unfold WH, scale. sums. Qed.

  Lemma F_scale x : F s V (scale C x) = C ^ 4 * F s U x.
  Proof. unfold F. do 2 (gather; under). rewrite WH_scale, units. ring. Qed.

  Lemma dF_scale x e : dF s V (scale C x) e = C ^ 3 * dF s U x e.
  Proof.
    destruct e; unfold dF; gather; under; rewrite WH_scale, units; unfold scale; ring.
  Qed.

  Lemma d2F_scale x e e' : d2F s V (scale C x) e e' = C ^ 2 * d2F s U x e e'.
  Proof. destruct e, e'; unfold d2F; rewrite ?WH_scale, ?units; unfold scale; sums. Qed.

  Lemma curvature_scale x d :
    curvature (nmf s V) (scale C x) d = C ^ 2 * curvature (nmf s U) x d.
  Proof. unfold curvature. fields. do 2 (gather; under). rewrite d2F_scale. ring. Qed.

  Let cube : 0 < C ^ 3. Proof. now apply pow_lt. Qed.

  Lemma kkt_scale c x : kkt (nmf s U) c x -> kkt (nmf s V) (C ^ 3 * c) (scale C x).
  Proof.
    intros first e (? & equal & least)%first. fields. rewrite dF_scale. unfold scale.
    repeat split; intros.
    - nra.
    - rewrite equal; nra.
    - apply Rmult_le_compat_l, least; nra.
  Qed.

  Lemma s_first_order_scale T c x : s_first_order (nmf s U) T c x ->
    s_first_order (nmf s V) (C * T) (C ^ 3 * c) (scale C x).
  Proof.
    intros [<- first]. split; [symmetry; apply sum_mult_l | now apply kkt_scale].
  Qed.

  Lemma cone_scale c x d : critical_cone (nmf s V) (C ^ 3 * c) (scale C x) d ->
    critical_cone (nmf s U) c x d.
  Proof.
    intros cone e [held free]%cone. fields. rewrite dF_scale in held.
    unfold scale in free. split; intros; [apply held | apply free]; nra.
  Qed.

  Lemma support_scale x d :
    on_support (nmf s V) (scale C x) d -> on_support (nmf s U) x d.
  Proof. intros support e ? ?. apply support; [easy|]. unfold scale. nra. Qed.

  Lemma second_order_scale x :
    second_order (nmf s U) x -> second_order (nmf s V) (scale C x).
  Proof.
    intros [first%kkt_scale second]. rewrite Rmult_0_r in first. split; [easy|].
    intros d cone. rewrite <- (Rmult_0_r (C ^ 3)) in cone. rewrite curvature_scale.
    auto using Rmult_le_pos, pow2_ge_0, cone_scale.
  Qed.

  Lemma s_second_order_scale T c x : s_second_order (nmf s U) T c x ->
    s_second_order (nmf s V) (C * T) (C ^ 3 * c) (scale C x).
  Proof.
    intros [first second]. split; [now apply s_first_order_scale|]. intros.
    rewrite curvature_scale. auto using Rmult_le_pos, pow2_ge_0, cone_scale.
  Qed.

  Lemma s_weakly_second_order_scale T c x : s_weakly_second_order (nmf s U) T c x ->
    s_weakly_second_order (nmf s V) (C * T) (C ^ 3 * c) (scale C x).
  Proof.
    intros [first second]. split; [now apply s_first_order_scale|]. intros.
    rewrite curvature_scale. auto using Rmult_le_pos, pow2_ge_0, support_scale.
  Qed.
End Rescaling.

(** The two ways in which the section is used. *)
Lemma units_up (V : matrix) C : 0 < C -> forall i j, V i j = C ^ 2 * (V i j / C ^ 2).
Proof. intros. field. lra. Qed.

Lemma units_down (V : matrix) C :
  0 < C -> forall i j, V i j / C ^ 2 = (/ C) ^ 2 * V i j.
Proof. intros. field. lra. Qed.

Theorem F_rescaled s V C x :
  0 < C -> F s V (scale C x) = C ^ 4 * value (rescaled s V C) x.
Proof. intros. now apply F_scale, units_up. Qed.
