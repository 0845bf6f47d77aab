:- module(fuzz_templates, [templates/2, feature/1, transparent_feature/1, opaque_feature/1]).

/** <module> The goals that generated programs are made of

| Hole | Filled with |
| --- | --- |
| `$old` | a variable that the clause has used |
| `$same_old` | likewise, but the same one throughout a template |
| `$new` | a variable that it has not |
| `$term` | any term |
| `$out` | mostly a new variable, else any term |
| `$list` | a proper list of terms |
| `$partial` | a partial list, or another term with an open end |
| `$goal` | a goal |
| `$group(Name)` | a goal from that group |
| `$det(Goal)` | `$(Goal)` |
| `$call` | a call of an earlier predicate |
| `$nonterminal` | a call of an earlier grammar rule |
| `$closure(N)` | a goal that lacks N arguments |
| `$one_of(List)` | one of the templates in List |

No goal may depend on the order of variables, which is that of their addresses,
or build a cyclic term by destructive update: the contract covers neither.
*/

:- use_module(library(lists)).

%!  feature(?Feature) is nondet.
%
%   What `--without` can leave out.

feature(Feature) :-
    (   transparent_feature(Feature)
    ;   opaque_feature(Feature)
    ;   member(Feature, [compiler_faults, late_waking])
    ).

%!  transparent_feature(?Feature) is nondet.
%
%   Groups of goals that an analysis can see through.

transparent_feature(Feature) :-
    member(Feature, [ inspection, copying, collecting, library, closures, exceptions, database,
                      grammar, single_sided, tabling, modules, loops, builtins, catchers, records ]).

%!  opaque_feature(?Feature) is nondet.
%
%   Groups of goals after which little is known, so that most checks stay.

opaque_feature(Feature) :-
    member(Feature, [ coroutines, globals, destructive, unknown_goals, dynamic_rules, constraints,
                      own_attributes, lazy_lists, hidden_globals, updating_loops, stored_attributes,
                      thrown_attributes, growing_facts, cleanup, late_cleanup ]).

%!  templates(?Group, ?Templates) is nondet.

templates(unification,
    [ $old = $term, $old = $term, $term = $old, $new = $term, $new = f($old, $old), $old = $old,
      $old = f($new, $new), $old = f(X, X), $old = g($new), $old = [$new| $new], $term = $term,
      f($old, $old) = f($term, $term), unify_with_occurs_check($old, $term),
      same($old, $term), same($term, $out), wrap($old, $out), wrap($out, $old), double($old, $out),
      double($new, $old), either($term, $term, $out), perhaps_same($old, $term), perhaps_ground($old),
      join($list, $term, $out), leaf($old, $new), siblings($old, $new, $new) ]).
% Sharing that the analysis knows of only as a possibility, and bindings that reach through it.
templates(aliasing,
    [ perhaps_same($old, $new), perhaps_same($old, $old), hidden(g($old), $new), hidden(f($old, $new), $new),
      hidden(f($new, $new), $new), hidden(f($old, $old), $new), hidden(f(X, X), $old), $old = f(X, X),
      $old = f($new, $new), $old = g($new), $old = $old, $old = f($old, $old), double($new, $old),
      wrap($new, $old), (hidden(f($new, $new), Y), hidden(f(X, X), Z), Y = Z),
      (hidden(f($new, $new), Y), hidden(f(X, X), Z), Z = Y),
      ($one_of([perhaps_same(Y, $new), hidden(g(Y), $new), either(Y, _, $new)]),
       $one_of([Y = f(X, X), double(_, Y), Y = $term])) ]).
templates(calls, [$call]).
templates(control,
    [ ($goal ; $goal), ($goal ; true), (true ; $goal), ($goal, $goal ; $goal), ($goal -> $goal ; $goal),
      ($goal *-> $goal ; $goal), ($goal -> true), ($goal, ! ; $goal), !, \+ $goal, \+ \+ $goal,
      once($goal), ignore($goal), call(($goal, !)), ($goal, fail ; true), forall($goal, $goal),
      (Y = $term ; Y = $term), (Z = $old, $goal ; Z = a ; true) ]).
templates(tests,
    [ ($one_of([var(X), nonvar(X), ground(X), atomic(X), compound(X), atom(X), callable(X), is_list(X),
                \+ var(X), \+ ground(X), X == $term, X \== $term, X \= $term, ?=(X, $old)])
       -> $goal ; $goal),
      var($old), nonvar($old), ground($old), $old \== $old, $old \= $term, ($old == $old -> $goal ; true),
      ($old =@= $old -> $goal ; true), (subsumes_term($term, $old) -> $goal ; true), write($old),
      (integer(X) -> $out is X + 1 ; true) ]) :-
    X = $same_old.
templates(inspection,
    [ arg(1, f($term, $term), $out), arg($new, f($term, $term), $out),
      (compound(X) -> arg($one_of([1, 2, _]), X, $out) ; true),
      functor($out, f, 2), (nonvar(X) -> functor(X, Name, Arity), functor($out, Name, Arity) ; true),
      $out =.. [f, $term, $term], $out =.. [f| $list], f($term, $term) =.. $out,
      (nonvar(X) -> X =.. [_| $out] ; true), (nonvar(X) -> X =.. [F|Arguments], $out =.. [F|Arguments] ; true),
      compound_name_arguments($out, g, [$term]), compound_name_arguments(f($term, $term), _, $out),
      compound_name_arity($out, f, 2), length($out, $one_of([1, 2])), length($list, $out),
      term_variables($term, $out), term_variables($term, [$out|_]), term_variables($term, $out, $term),
      unifiable($term, $term, _), atom_length(abc, $out), atom_chars(ab, $out), between(1, 2, $out),
      term_to_atom($out, 'f(A,A)'), numbervars($old, 0, _),
      msort([f($term, $term), g($term)], $out), sort([$term], $out), sort([g($term), [$term]], [$out, $out]),
      keysort([2- $term, 1- $term], [_- $out| $out]), sort(1, @>=, [f(1, $term), f(2, $term)], $out) ]) :-
    X = $same_old.
templates(copying,
    [ copy_term($term, $out), copy_term($old, $old), copy_term(f($old, $old), f($out, $out)),
      copy_term(X- $term, X- $out), copy_term(f(Y, Y), $term), duplicate_term($term, $out),
      (hidden(f(X, $old), Z), copy_term(Z-X, $new-X)), (siblings($old, A, B), copy_term(A-B, $new-B)),
      copy_term_nat($term, $out), copy_term($term, $out, _) ]) :-
    X = $same_old.
% Whether findnsols/4 ends with an empty list must not depend on indexing, hence `; fail`.
templates(collecting,
    [ findall($term, $goal, $out), findall($term, $goal, [$out|_]), findall($term, $call, [$out, $out|_]),
      findall($term, $goal, $out, $term), findall(f($old, $old), true, [f($out, $out)]),
      bagof($term, $goal, $out), bagof($old, $call, [$out|_]), bagof($term, $old^ $call, $out),
      setof($one_of([a, 1]), $call, $out), aggregate_all(count, $goal, $out),
      aggregate_all(bag($term), $goal, $out), findnsols(50, $term, $call, $out),
      findnsols($one_of([1, 2]), $term, ($goal ; fail), $out), findnsols(2, $term, ($goal ; fail), $out, $term),
      aggregate_all($one_of([max(N, W), min(N, W)]), (member(N-W, [1- $term, 2- $term]), $goal), $out),
      aggregate_all(max(M, f($old, $old)), (between(1, 2, M), $call), max(_, $out)) ]).
templates(library,
    [ member($out, $list), member($term, $list), memberchk($term, $list), append($list, $term, $out),
      append($new, $out, $list), append([$list, $list], $out), select($out, $list, $out),
      selectchk($term, $list, $out), select($term, $list, $term, $out), reverse($list, $out),
      nth0($new, $list, $out), nth1(1, $list, $out, $out), last($list, $out), permutation($list, $out),
      delete($list, $term, $out), subtract($list, $list, $out), flatten($list, $out), nextto($out, $out, $list),
      pairs_keys_values($out, [$term, $term], [$term, $term]), pairs_values([a- $term, b- $term], $out),
      (list_to_assoc([a- $term, b- $term], A), get_assoc($one_of([a, b]), A, $out)),
      (empty_assoc(B), put_assoc(k, B, $term, C), put_assoc(j, C, $term, D), assoc_to_values(D, $out)),
      (list_to_rbtree([a- $term], E), rb_insert(E, b, $term, F), rb_lookup($one_of([a, b]), $out, F)),
      ord_union([g($term)], [f($term, $term)], $out), limit(2, $call),
      distinct(member($out, $list)), distinct(G, (member(G, [a, b, a]), $goal)) ]).
templates(closures,
    [ call($closure(1), $term), call($closure(2), $term, $out), maplist($closure(1), $list),
      maplist($closure(2), $list, $out), maplist($closure(2), [$term, $term], [$out, $out]),
      foldl($closure(3), $list, $term, $out), include($closure(1), $list, $out),
      exclude($closure(1), $list, $out), partition($closure(1), $list, $out, $out),
      convlist($closure(2), $list, $out), twice($closure(2), $term, $out), run($goal),
      call($same_old/[X]>>(X = g($same_old)), $out), {$old}/ $call ]).
templates(closure(1),
    [ =($term), same($term), wrap($old), [X]>>(X = $term), [$term]>>true, [Y]>>($goal, Y = $old),
      $same_old/[Z]>>(Z = g($same_old)) ]).
templates(closure(2),
    [ =, same, wrap, double, either($term), [X, Y]>>(Y = f(X, $old)), [Z, Z]>>true, [$term, $term]>> $goal,
      $same_old/[A, B]>>(B = f(A, $same_old)) ]).
templates(closure(3),
    [ either, [X, Y, f(X, Y)]>>true, [A, B, C]>>(A = B, C = g(B)), $same_old/[D, _, E]>>(E = f(D, $same_old)) ]).
% Goals that a catcher wakes are lost if a choice point comes before the next call, hence write/1.
templates(exceptions,
    [ catch($goal, ball($out), (write(caught), $goal)),
      catch(($goal, throw(ball($term))), ball($out), write(caught)),
      catch(throw(ball(f(X, X))), ball($term), (write(caught), $goal)), ($goal ; throw(ball($term))),
      catch(catch(throw(ball(f($old, $old))), ball(f($term, $term)), write(inner)), ball(_), write(outer)),
      catch(atom_length($old, _), error(type_error(_, $out), _), write(caught)),
      catch(_ is $old, error($one_of([instantiation_error, type_error(_, _)]), _), $goal),
      setup_call_cleanup(once($goal), once($goal), write(cleaned)) ]).
templates(database,
    [ fact($term, $out), fact($old, $old), fact($out, $term), assertz(fact($term, $term)),
      asserta(fact($term, $term)), (asserta(fact($old, $old)), fact($term, $out)), retract(fact($term, $out)),
      retractall(fact($term, $term)), clause(fact($term, $out), true),
      (assertz(fact(X, X)), bagof(a, Y^Z^clause(fact(Y, Y), Z), $out)),
      (assertz(fact(a, $term)), bagof(A, B^(member(B, [a, g(a)]), clause(fact(B, A), true)), $out)) ]).
templates(tabling, [turned($term, $out), turned($old, $old)]).
templates(coroutines,
    [ freeze($old, $goal), freeze($old, write(woken)), freeze($old, $old = $term), dif($old, $term),
      (freeze(Go, $goal), $goal, Go = a), when(nonvar($old), $goal), when(ground($old), $old = $term),
      when(?=($old, $old), write(decided)),
      (var(X) -> put_attr(X, fuzz_attribute, $term) ; true), (get_attr($old, fuzz_attribute, $out) -> true ; true) ]) :-
    X = $same_old.
templates(globals,
    [ b_setval(fuzz_shared, $term), b_getval(fuzz_shared, $out), (b_getval(fuzz_shared, X), X = $term),
      (b_getval(fuzz_shared, Y), leaf(Y, $out)), (b_getval(fuzz_shared, Z), ignore(Z = f(a, a))),
      nb_setval(fuzz_copied, g($term)), nb_getval(fuzz_copied, $out) ]).
templates(destructive,
    [ (Value = $term, Box = g($one_of([a, g($old)])), $new = f(Box, a),
       $one_of([setarg(1, Box, Value), overwrite(Box, Value)])),
      (Holder = g(same), (overwrite(Holder, wrap) ; true), Holder = g(Closure), call(Closure, $term, $out)),
      (Cell = g(a), nb_setarg(1, Cell, f(X, X))) ]).
templates(hidden_globals,
    [ b_setval('$fuzz_shared', $term), b_getval('$fuzz_shared', $out), (b_getval('$fuzz_shared', X), leaf(X, $out)),
      nb_setval('$fuzz_copied', f($term, $term)), nb_getval('$fuzz_copied', $out),
      (nb_getval('$fuzz_copied', f($out, _)), nb_getval('$fuzz_copied', f($out, _))),
      (b_setval('$fuzz_shared', $old), $group(opaque), b_getval('$fuzz_shared', $out)) ]).
% A box gets compounds only: whom the update of an unbound argument reaches depends on addresses.
templates(updating_loops,
    [ (box(A), forall($goal, nb_setarg(1, A, f($term, $term))), A = g($out)),
      (box(B), \+ \+ ($goal, nb_setarg(1, B, f(X, X))), B = g(f($out, $out))),
      (box(C), (member(Y, $list), arg(1, C, Old), nb_setarg(1, C, f(Y, Old)), fail ; C = g($out))),
      (box(D), Alias = f(D, a), \+ (nb_setarg(1, D, f(Z, Z)), fail), Alias = f(g(f($out, $out)), _)),
      (box(E), forall(member(W, $list), (setarg(1, E, g(W)), E = g(g(V)), ignore(V = $term))), E = $out),
      (box(F), ($goal, setarg(1, F, f($old, $old)), F = g(f(P, Q)), ignore(P = g(Q)), write(y), fail ; F = $out)),
      (box(G), copy_term(f(G, _), f(Copy, _)), nb_setarg(1, Copy, f(R, R)), G = g($out)) ]).
templates(own_attributes,
    [ watch($old, $term), watch($old, $old), (watch(X, $old), $goal, X = $term), (watch(Y, $term), same(Y, $term)),
      (watch(A, $old), watch(B, $old), $old = f(A, B)), (watch(C, $old), copy_term(f(C, $old), f($term, $out))) ]).
templates(lazy_lists,
    [ lazy($list, $new), (lazy($list, A), A = [$out| $out]), (lazy($list, B), phrase(items($out), B, $out)),
      (lazy($list, C), phrase($nonterminal, C, $out)), (lazy([$term, $term], D), phrase(twins(s(0)), D)),
      (lazy($list, E), join(E, $term, $out)), (lazy($list, F), phrase(nested(s(0), $out), F, $out)),
      \+ \+ (stream_to_lazy_list(fuzz_text, G), phrase(items($out), G, $out), $goal) ]).
templates(records,
    [ recorda(fuzz_key, $term), recordz(fuzz_key, f($old, $old)), (recorded(fuzz_key, $out) ; true),
      (recorda(fuzz_key, f(X, X)), recorded(fuzz_key, $term)), (recorda(fuzz_key, $term), recorded(fuzz_key, $out)) ]).
templates(stored_attributes,
    [ (\+ \+ (freeze(A, B = g(C)), perhaps_same(B, C), recorda(fuzz_key, f(A, B))), recorded(fuzz_key, f($out, $out))),
      (freeze(D, $old = $term), recorda(fuzz_key, f(D, $old)), recorded(fuzz_key, f(a, $out))),
      (recorded(fuzz_key, $term) ; true), (dif(E, a), nb_setval(fuzz_copied, g(E)), nb_getval(fuzz_copied, g($out))),
      (findall(f(F, G), (freeze(F, G = g(H)), perhaps_same(G, H)), [_, I]), I = f($term, $out)) ]).
templates(thrown_attributes,
    [ (catch((freeze(A, B = g(C)), same(B, C), throw(ball(f(A, B)))), ball(D), true), D = f($term, $out)),
      (catch(($group(coroutines), throw(ball(f($old, $old)))), ball(E), true), E = $term),
      (catch((freeze(F, $old = $term), atom_length(f(F, $old), _)), error(type_error(_, G), _), true), G = $term) ]).
% The catchers have variables of their own: SWI-Prolog 9 loses its way if one wakes a goal that fails.
templates(catchers,
    [ (catch(catch(throw(ball(f($term, $term))), ball(f(A, A)), write(inner)), ball(_), write(outer)), A = $out),
      catch(catch(($goal, throw(ball(f(B, g(B))))), ball(f(C, C)), write(inner)), ball(_), write(outer)),
      catch(catch((D = $term, throw(ball(f(E, E)))), ball(f(D, g(D))), write(inner)), ball(_), write(outer)) ]).
% A handler writes between angles. Where it runs must not depend on indexing, hence once/1.
templates(cleanup,
    [ call_cleanup(once($goal), $group(handler)), setup_call_cleanup(once($goal), once($goal), $group(handler)),
      (call_cleanup(($goal, fail), $group(handler)) ; true), once(call_cleanup((once($goal) ; true), $group(handler))),
      catch(call_cleanup(($goal, throw(ball($term))), $group(handler)), ball(_), write(caught)) ]).
templates(late_cleanup, [call_cleanup((once($goal) ; once($goal)), $group(handler))]).
templates(handler,
    [ (write(<), $group(probes), write(>)), (write(<), ignore($old = $term), write(>)),
      (write(<), (same(X, g(X)) -> write(y) ; write(n)), write(>)) ]).
templates(growing_facts,
    [ item($term, $out), item($old, $old), (assertz(item(X, X)), item($old, $term)),
      (item($out, $out), assertz((item(A, B) :- A = g(B))), item($old, $old)),
      (asserta((item(C, D) :- same(C, f(D, _)))), $goal, item($old, $term)),
      (member(E, $list), item(E, $out), asserta((item(F, G) :- G = g(F)))),
      (asserta((stored_rule(H, I) :- I = $one_of([same(H), wrap(H)]))), once(stored_rule($term, J)), call(J, $out)),
      (asserta(item(K, g(K))), item(L, M), clause(fact(L, M), true)) ]).
templates(loops,
    [ chain($list, $term, $out), bind_each($list, $term), phrase(items($out), $list, $out),
      phrase(items($list), $out, $out), phrase(twins(s(s(0))), $out, $out), phrase(twins(s(0)), $list, $out),
      phrase(nested(s(s(0)), $out), $one_of([$list, $out]), $out) ]).
% Goals that no analysis can name. The first ones see nothing, the last ones what was kept.
templates(opaque,
    [ (atom_concat(tr, ue, A), A), (atom_concat(same, '', B), call(B, $new, $new)),
      (atom_concat(same, '', C), call(C, $term, $out)), (nb_getval(fuzz_closure, D), call(D, $old, $new)),
      (atom_concat(perhaps_same, '', E), call(E, $old, $old)), (atom_concat(keep, '', F), call(F, $term)),
      (atom_concat(keep, '', G), call(G, f($new, $new))), (atom_concat(freeze, '', H), call(H, $old, $old = $term)),
      (atom_concat(stir, '', I), call(I, $old)), (atom_concat(tie, '', J), call(J, a)) ]).
templates(crossing,
    [ $group(opaque), $group(opaque), ($group(opaque), $group(unification)), ($group(opaque), $group(loops)),
      ($group(opaque), $call, $group(opaque)), ($group(opaque), $new = f($new, $new), $old = $term),
      (A = f(a, g(a)), $group(opaque), A = $term), (B = f(_, _), $group(opaque), B = f($term, $term)) ]).
templates(compiler_faults,
    [ $old = _, (X = X, $goal), ($old = f(Y, $new) ; Y \== a ; true), apart(a, $same_old, _, $same_old) ]).
% The first and the last goals of a body, in the shapes that SWI-Prolog's compiler gets wrong.
templates(faulty_opening, [($old = f($same_old, $new), $same_old = $one_of([g($old), a, $term]))]).
templates(faulty_ending,
    [ apart(a, $same_old, _, $same_old), (A = _, apart(a, A, _, A)), (B = B, apart(a, B, _, B)),
      (($old = g(C) ; true), apart(a, C, _, C)), (\+ \+ perhaps_ground(D), apart(a, D, _, D)) ]).
templates(unknown_goals,
    [ $group(opaque), $group(opaque),
      (A = $call, call(A)), (B = $goal, B), (atom_string(Name, "same"), call(Name, $term, $out)),
      (C =.. [=, $old, $term], C), (either($call, true, D), call(D)), (E = $closure(1), call(E, $term)),
      apply(same, [$term, $out]) ]).
templates(dynamic_rules,
    [ stored_rule($term, $out), stored_rule($old, $old), asserta((stored_rule($term, $term) :- $call)),
      assertz((stored_rule(X, Y) :- X = f(Y, $term))), asserta((fact(A, B) :- same(A, g(B)))) ]).
templates(constraints,
    [ (var(X) -> in(X, '..'(1, 2)) ; true), (in(A, '..'(0, 1)), '#='(B, A + 1), $old = f(A, B)),
      (in(C, '..'(1, 2)), $goal, label([C])), (ins([D, E], '..'(1, 2)), '#\\='(D, E), $old = f(D, E)),
      (var(X) -> '#>'(X, 0), ignore(X = 1) ; true) ]) :-
    X = $same_old.
templates(grammar_body,
    [ [$term], [$term, $term], [], {$goal}, ([$term] ; []), !, \+ [$term], call(same), call(wrap),
      ([$term] -> [] ; {$goal}), $nonterminal, $nonterminal ]).
templates(probes,
    [ forall(leaf($old, A), (A = g($old) -> write(y) ; write(n))),
      forall((siblings($old, B, C), leaf(B, D)), (D = g(C) -> write(y) ; write(n))),
      (\+ $old = g($old) -> write(n) ; write(y)), (\+ $old = f(E, g(E)) -> write(n) ; write(y)),
      (\+ f($old, $old) = f(F, g(F)) -> write(n) ; write(y)) ]).
% Ways to unify the two terms in `$left` and `$right`.
templates(unifiers,
    [ $left = $right, $left = $right, $right = $left, same($left, $right), same($right, $left),
      unify_with_occurs_check($left, $right), \+ $left \= $right, f(X, X) = f($left, $right),
      (Y = $right, $left = Y), arg(1, g($left), $right), g($left) =.. [g, $right], join([], $left, $right) ]).
