(** * Second-order points of S-NMF are second-order for NMF

    Lemma 2 and the second part of Theorem 2, each in its weak and its full form.
    Both turn on the heaviest component: if it is balanced, it overshoots V. *)

From NMF Require Export Algebra.Scaling.

(** A direction on the support is in the critical cone. *)
Lemma support_in_cone {I} (f : objective I) c x d :
  kkt f c x -> on_support f x d -> critical_cone f c x d.
Proof.
  intros first support e member. destruct (first e member) as (nonneg & equal & _).
  split; [|intros; rewrite support by easy; lra].
  destruct nonneg as [?%equal|?]; [lra | auto].
Qed.

Lemma s_second_order_weak {I} (f : objective I) C c x :
  s_second_order f C c x -> s_weakly_second_order f C c x.
Proof.
  intros [first second]. split; [easy|]. destruct first. auto using support_in_cone.
Qed.

Lemma strictly_complementary_second_order {I} (f : objective I) x :
  weakly_second_order f x -> strictly_complementary f x -> second_order f x.
Proof.
  intros [first second] strict. split; [easy|]. intros d cone. apply second.
  intros e member ?. now apply cone, strict.
Qed.

Section SecondOrder.
  Context (s : shape) (V : matrix) (C : R) (above : threshold s V < C).
  Local Notation r := (rank s).
  Local Notation E := (entries s).
  Local Notation f := (nmf s V).

  Lemma heaviest_overshoots x : nonnegative E x -> sum E x = C ->
    exists k, (k < r)%nat /\
      (column_sum s x k = row_sum s x k -> norm s V < norm s (component x k)).
  Proof.
    intros nonneg mass. destruct (above_threshold s V C above) as [? large].
    rewrite sum_components in mass.
    destruct (largest_term (seq 0 r) (fun k => column_sum s x k + row_sum s x k))
      as (k & bound%in_range & heavy).
    { intros empty. rewrite empty in mass. simpl in mass. lra. }
    exists k. split; [easy|]. intros balanced.
    pose proof (total_le_norm s (component x k)) as spread.
    rewrite total_component in spread. rewrite mass, length_seq in heavy.
    rewrite balanced in *. set (h := row_sum s x k) in *.
    pose proof (sqrt_pos (INR (rows s) * INR (cols s))). set (root := sqrt _) in *.
    assert (C ^ 2 <= (2 * INR r) ^ 2 * (h * h)) by nra.
    pose proof (pow2_ge_0 (2 * INR r)). set (K := (2 * INR r) ^ 2) in *.
    assert (root * norm s V < h * h) by nra. nra.
  Qed.

  Lemma overshoot_curvature x k : nonnegative E x -> (k < r)%nat ->
    norm s V < norm s (component x k) -> curvature f x (flip k x) < 0.
  Proof.
    intros nonneg bound overshoot. rewrite curvature_flip by easy.
    set (P := component x k) in *.
    assert (inner s (residual s V x) P <= inner s V P - norm s P ^ 2).
    { rewrite norm_squared. unfold inner, residual. do 2 (gather; under).
      edestruct (component_between s x nonneg k bound); [eassumption..|].
      unfold P. nra. }
    pose proof (inner_le_norms s V P). pose proof (norm_nonneg s V). nra.
  Qed.

  Lemma escape_direction c x : s_first_order f C c x -> c <> 0 ->
    exists k, sum E (flip k x) = 0 /\ curvature f x (flip k x) < 0.
  Proof.
    intros [mass first] nonzero. pose proof (kkt_nonnegative f c x first) as nonneg.
    destruct (heaviest_overshoots x nonneg mass) as (k & bound & overshoot).
    pose proof (multiplier_balances s V c k x first nonzero bound). exists k.
    split; [rewrite sum_flip by easy; lra | auto using overshoot_curvature].
  Qed.

  Theorem multiplier_nonneg c x : s_first_order f C c x -> 0 <= c.
  Proof.
    intros first. apply Rnot_lt_le. intros negative.
    destruct (escape_direction c x first) as (k & _ & falls); [lra|].
    destruct first as [_ first].
    rewrite (curvature_flip_multiplier s V c) in falls by easy.
    enough (0 <= sum E (flip k (flip k x))) by nra. under. unfold flip.
    rewrite <- Rmult_assoc. apply Rmult_le_pos; [apply Rle_0_sqr | now apply first].
  Qed.

  Theorem multiplier_zero c x :
    s_weakly_second_order f C c x -> c = 0 /\ first_order f x.
  Proof.
    intros [first second]. enough (c = 0) as -> by now destruct first.
    apply NNPP. intros (k & level & ?)%(escape_direction c x first).
    specialize (second _ (flip_on_support s V k x) level). lra.
  Qed.

  Corollary second_order_multiplier c x :
    s_second_order f C c x -> c = 0 /\ first_order f x.
  Proof. intros. now apply multiplier_zero, s_second_order_weak. Qed.

  (** Adding a multiple of a scaling direction brings any direction of NMF's cone
      to sum 0. It changes neither the zero entries nor the curvature. *)
  Lemma carry_direction x d : s_first_order f C 0 x -> critical_cone f 0 x d ->
    exists d', sum E d' = 0 /\ curvature f x d' = curvature f x d /\
      forall e, x e = 0 -> d' e = d e.
  Proof.
    intros [mass first] cone. pose proof (kkt_nonnegative f 0 x first) as nonneg.
    destruct (heaviest_overshoots x nonneg mass) as (k & bound & overshoot).
    assert (unbalanced : sum E (flip k x) <> 0).
    { rewrite sum_flip by easy. pose proof (first_order_product s V x first).
      pose proof (component_norm s x nonneg k bound).
      intros ?%Rminus_diag_uniq%overshoot. lra. }
    exists (along d (flip k x) (- sum E d / sum E (flip k x))). repeat split.
    - unfold along. rewrite <- sum_plus, <- sum_mult_l. now field.
    - rewrite curvature_plus_flip, (sum_zero E (fun _ => _ * _)); [ring|].
      intros e member. destruct (first e member) as ([?|zero] & equal & least); fields.
      + unfold flip at 3. rewrite equal by easy. ring.
      + destruct least as [steep|flat]; [easy| |].
        * rewrite (proj1 (cone e member) steep). unfold flip at 2.
          rewrite <- zero. ring.
        * unfold flip at 3. rewrite <- flat. ring.
    - intros e zero. unfold along, flip at 2. rewrite zero. ring.
  Qed.

  Theorem weakly_second_order_carries c x :
    s_weakly_second_order f C c x -> weakly_second_order f x.
  Proof.
    intros weak. destruct (multiplier_zero c x weak) as [-> ?], weak as [first second].
    split; [easy|]. intros d support.
    destruct (carry_direction x d first) as (d' & ? & <- & kept).
    - now apply support_in_cone.
    - apply second; [|easy]. intros e ? ?. rewrite kept; auto.
  Qed.

  Theorem second_order_carries c x : s_second_order f C c x -> second_order f x.
  Proof.
    intros full.
    destruct (second_order_multiplier c x full) as [-> kkt0].
    destruct full as [first second]. split; [easy|]. intros d cone.
    destruct (carry_direction x d first cone) as (d' & ? & <- & kept).
    apply second; [|easy]. intros e member.
    destruct (kkt0 e member) as ([positive|zero] & equal & _).
    - specialize (equal positive). split; lra.
    - rewrite kept; auto.
  Qed.
End SecondOrder.
