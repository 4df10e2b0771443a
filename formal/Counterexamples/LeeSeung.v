(** * Example 1: concurrent Lee–Seung oscillates

    On the 2×2 identity, let every entry of W be a and every entry of H be b.
    The updates are a ← 1/(4b) and b ← 1/(4a). *)

From NMF Require Export Library.Entries Library.Limits.

Local Notation square := (Shape 2 2 2).
Local Notation E := (entries square).

Lemma uniform_update x a b : 0 < a -> 0 < b -> same E x (at_point a b) ->
  same E (lee_seung square delta x) (at_point (/ (4 * b)) (/ (4 * a))).
Proof.
  intros ? ? uniform e member. simpl in member. assert (0 < a * b) by nra.
  repeat destruct member as [<-|member]; [..|easy]; simpl; unfold WH, delta; simpl;
    rewrite !uniform by (simpl; tauto); simpl; field; repeat split; nra.
Qed.

Theorem concurrent_oscillates t :
  same E (Nat.iter (t * 2) (lee_seung square delta) (at_point 1 1)) (at_point 1 1) /\
  same E (Nat.iter (1 + t * 2) (lee_seung square delta) (at_point 1 1))
    (at_point (1 / 4) (1 / 4)).
Proof.
  assert (swaps : forall x a b, 0 < a -> a * b = 1 / 4 -> same E x (at_point a a) ->
    same E (lee_seung square delta x) (at_point b b)).
  { intros x a b ? ?. replace b with (/ (4 * a)) by (field_simplify_eq; lra).
    now apply uniform_update. }
  induction t as [|t [_ odd]].
  - split; [easy | apply (swaps _ 1); easy || lra].
  - apply (swaps _ _ 1) in odd; [|lra..].
    split; [exact odd | apply (swaps _ 1); [lra | lra | exact odd]].
Qed.

Lemma join_uniform w h a b a' b' : same E w (at_point a b) ->
  same E h (at_point a' b') ->
  same E (join w h) (at_point a b').
Proof.
  intros left right [] member; [exact (left _ member) | exact (right _ member)].
Qed.

Lemma alternating_lands x a : 0 < a -> same E x (at_point a 1) ->
  same E (alternating square delta x) (at_point (1 / 4) 1).
Proof.
  intros ? uniform.
  assert (half : same E (join (lee_seung square delta x) x) (at_point (1 / 4) 1)).
  { replace (1 / 4) with (/ (4 * 1)) by lra.
    eapply join_uniform; [apply (uniform_update x a 1); easy || lra | eassumption]. }
  eapply join_uniform; [exact half|].
  replace 1 with (/ (4 * (1 / 4))) by field. apply uniform_update; [| |exact half]; lra.
Qed.

Theorem alternating_converges :
  converges E (fun t => Nat.iter t (alternating square delta) (at_point 1 1))
    (at_point (1 / 4) 1).
Proof.
  assert (stays : forall t,
    same E (Nat.iter (S t) (alternating square delta) (at_point 1 1)) (at_point (1 / 4) 1)).
  { induction t; [apply (alternating_lands _ 1) | apply (alternating_lands _ (1 / 4))];
      easy || lra. }
  intros e member rho ?. exists 1%nat. intros [|t] ?; [lia|].
  now rewrite stays, R_dist_eq.
Qed.
