(** * A matrix of polynomials is invertible off the zeros of a polynomial

    [generic_rank], for a matrix that at one point is diagonal but for one row.
    The product of the pivots of Gaussian elimination takes the place of the
    determinant. *)

From NMF Require Export Null.Norms.

Section Elimination.
  Context {I : Type} (E : list I).
  Local Notation vector := (I -> R).

  Section Controlled.
    Variable size : vector -> R.

    (** [a] is at most a multiple of [size]. *)
    Definition controlled (a : vector -> R) :=
      exists L, forall z, Rabs (a z) <= L * size z.

    Lemma controlled_combination c c' a a' b : controlled a -> controlled a' ->
      (forall z, b z = c * a z + c' * a' z) -> controlled b.
    Proof.
      intros [L first] [L' second] equal. exists (Rabs c * L + Rabs c' * L').
      intros z. rewrite equal, Rmult_plus_distr_r, !Rmult_assoc.
      auto using abs_plus_le, abs_mult_le, Rle_refl.
    Qed.

    Lemma controlled_sum (l : list I) c (a : I -> vector -> R) :
      (forall j, In j l -> controlled (a j)) ->
      controlled (fun z => \sum_(j in l) c j * a j z).
    Proof.
      induction l as [|j l IH]; intros each.
      - exists 0. intros. simpl. abs_lra.
      - eapply (controlled_combination (c j) 1 (a j));
          [|apply IH|intros; simpl; ring]; auto with datatypes.
    Qed.
  End Controlled.

  Variables (x0 : vector) (special : I).

  Definition nearly_diagonal (l : list I) (B : I -> I -> R) :=
    forall e, In e l ->
      B e e <> 0 /\ forall j, In j l -> e <> special -> j <> e -> B e j = 0.

  Lemma eliminate l : NoDup l -> forall B : vector -> I -> I -> R,
    (forall e j, In e l -> In j l -> polynomial E (fun x => B x e j)) ->
    nearly_diagonal l (B x0) ->
    exists q, polynomial E q /\ q x0 <> 0 /\ forall x size, q x <> 0 ->
      (forall e, In e l -> controlled size (dot l (B x e))) ->
      forall e, In e l -> controlled size (fun z => z e).
  Proof.
    induction 1 as [|b l fresh _ IH]; intros B entries diagonal.
    { exists (fun _ => 1). repeat split; [apply poly_const | lra | easy]. }
    pose proof (in_eq b l) as pivot. pose proof (fun e => in_cons b e l) as later.
    destruct (diagonal b pivot) as [nonzero row_b].
    set (B' x e j := B x b b * B x e j - B x e b * B x b j).
    destruct (IH B') as (q & ? & ? & solves).
    - intros. apply poly_minus; apply poly_mult; auto.
    - intros e member. destruct (diagonal e (later e member)) as [? row_e].
      assert (e <> b) by congruence. unfold B'. split.
      + assert (B x0 e b = 0 \/ B x0 b e = 0) as [-> | ->]; [|nra..].
        destruct (classic (e = special)) as [<-|?]; auto.
      + intros j ? ? ?. rewrite (row_e j), (row_e b) by auto. ring.
    - exists (fun x => B x b b * q x).
      repeat split; [apply poly_mult; auto | nra |].
      intros x size [? ?]%Rmult_neq_0_reg rows.
      assert (rest : forall e, In e l -> controlled size (fun z => z e)).
      { apply (solves x); [easy|]. intros e member.
        apply (controlled_combination size (B x b b) (- B x e b) _ _ _
          (rows e (later e member)) (rows b pivot)).
        intros z. transitivity
          (B x b b * dot l (B x e) z - B x e b * dot l (B x b) z);
          unfold dot, B'; [sums | simpl; ring]. }
      intros e [<-|?]; [|auto].
      apply (controlled_combination size (/ B x b b) (- / B x b b) _ _ _
        (rows b pivot) (controlled_sum size l (B x b) _ rest)).
      intros z. unfold dot. simpl. now field.
  Qed.

  Theorem generic_rank (B : vector -> I -> I -> R) : NoDup E ->
    (forall e j, In e E -> In j E -> polynomial E (fun x => B x e j)) ->
    nearly_diagonal E (B x0) ->
    exists q, polynomial E q /\ q x0 <> 0 /\ forall x, q x <> 0 ->
      exists L, 0 < L /\
        forall z, norm1 E z <= L * norm1 E (fun e => dot E (B x e) z).
  Proof.
    intros distinct entries diagonal.
    destruct (eliminate E distinct B entries diagonal) as (q & ? & ? & solves).
    exists q. repeat split; trivial. intros x regular.
    set (size z := norm1 E (fun e => dot E (B x e) z)).
    destruct (controlled_sum size E (fun _ => 1) (fun e z => Rabs (z e)))
      as [L bound].
    - intros e member. destruct (solves x size regular) with e as [L ?]; trivial.
      + intros j ?. exists 1. intros z. rewrite Rmult_1_l.
        now apply (entry_le_norm1 E (fun e => dot E (B x e) z)).
      + exists L. intros. now rewrite Rabs_Rabsolu.
    - exists (Rabs L + 1). pose proof (Rabs_pos L). split; [lra|]. intros z.
      specialize (bound z). rewrite <- sum_mult_l, Rmult_1_l in bound.
      apply (Rle_trans _ _ _ (Rle_abs _)), (Rle_trans _ _ _ bound).
      apply Rmult_le_compat_r; [apply norm1_nonneg | abs_lra].
  Qed.
End Elimination.
