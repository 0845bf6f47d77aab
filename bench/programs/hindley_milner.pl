% Type inference with let-polymorphism for a small functional language.
:- use_module(library(lists)).
:- use_module(library(apply)).

:- op(200, yfx, @).

top :-
    prelude(Prelude),
    findall(Name-Body, definition(Name, Body), Definitions),
    foldl(check_definition, Definitions, Types, Prelude, _),
    memberchk(omega-ill_typed, Types).

check_definition(Name-Body, Name-Outcome, Env0, Env) :-
    (   infer(Body, [Name-mono(Type)|Env0], Type)
    ->  Outcome = Type,
        Env = [Name-poly([], Type)|Env0]
    ;   Outcome = ill_typed,
        Env = Env0
    ).

infer(N, _, int) :-
    integer(N).
infer(Name, Env, Type) :-
    atom(Name),
    memberchk(Name-Scheme, Env),
    instantiate(Scheme, Type).
infer(F @ X, Env, Result) :-
    infer(F, Env, Argument -> Result),
    infer(X, Env, Argument).
infer(fun([], Body), Env, Type) :-
    infer(Body, Env, Type).
infer(fun([Name|Names], Body), Env, Argument -> Result) :-
    infer(fun(Names, Body), [Name-mono(Argument)|Env], Result).
infer(if(Test, Then, Else), Env, Type) :-
    infer(Test, Env, bool),
    infer(Then, Env, Type),
    infer(Else, Env, Type).
infer(let(Name, Value, Body), Env, Type) :-
    infer(Value, Env, ValueType),
    monomorphic_types(Env, Fixed),
    infer(Body, [Name-poly(Fixed, ValueType)|Env], Type).
infer(case(List, Empty, Head, Tail, Other), Env, Type) :-
    infer(List, Env, list(Element)),
    infer(Empty, Env, Type),
    infer(Other, [Head-mono(Element), Tail-mono(list(Element))|Env], Type).

instantiate(mono(Type), Type).
instantiate(poly(Fixed, General), Type) :-
    copy_term(Fixed-General, Fixed-Instance),
    Type = Instance.

monomorphic_types([], []).
monomorphic_types([_-Scheme|Env], Types) :-
    (   Scheme = mono(Type)
    ->  Types = [Type|Rest]
    ;   Types = Rest
    ),
    monomorphic_types(Env, Rest).

prelude([ nil-poly([], list(_)),
          cons-poly([], (A -> list(A) -> list(A))),
          pair-poly([], (B -> C -> B*C)),
          fst-poly([], (D*_ -> D)),
          snd-poly([], (_*E -> E)),
          plus-poly([], (int -> int -> int)),
          less-poly([], (int -> int -> bool)) ]).

definition(compose, fun([f, g, x], f@(g@x))).
definition(flip, fun([f, x, y], f@y@x)).
definition(omega, fun([x], x@x)).
definition(foldr, fun([f, z, l], case(l, z, h, t, f@h@(foldr@f@z@t)))).
definition(foldl, fun([f, z, l], case(l, z, h, t, foldl@f@(f@z@h)@t))).
definition(map, fun([f], foldr@(compose@cons@f)@nil)).
definition(append, flip@(foldr@cons)).
definition(reverse, foldl@(flip@cons)@nil).
definition(concat_map, fun([f], compose@(foldr@append@nil)@(map@f))).
definition(filter, fun([p], foldr@fun([x, r], if(p@x, cons@x@r, r))@nil)).
definition(zip, fun([a, b], case(a, nil, x, xs, case(b, nil, y, ys, cons@(pair@x@y)@(zip@xs@ys))))).
definition(unzip, foldr@fun([p, r], pair@(cons@(fst@p)@(fst@r))@(cons@(snd@p)@(snd@r)))@(pair@nil@nil)).
definition(sort, fun([l], case(l, nil, h, t,
                               let(part, fun([p], sort@(filter@p@t)),
                                   append@(part@(flip@less@h))@(cons@h@(part@(less@h))))))).
definition(own_element, fun([l], cons@l@l)).
definition(product, fun([a, b], concat_map@fun([x], map@(pair@x)@b)@a)).
definition(subsets, foldr@fun([x, r], append@r@(map@(cons@x)@r))@(cons@nil@nil)).
definition(fixed_point, fun([f], fun([x], f@(x@x))@fun([x], f@(x@x)))).
definition(bind, fun([m, k, s], let(r, m@s, k@(fst@r)@(snd@r)))).
definition(traverse, fun([f, l], case(l, pair@nil, h, t,
                                      bind@(f@h)@fun([y], bind@(traverse@f@t)@fun([ys], pair@(cons@y@ys)))))).
definition(number, fun([l], fst@(traverse@fun([x, n], pair@(pair@n@x)@(plus@n@1))@l@0))).
definition(doubling, let(a, fun([x], pair@x@x), let(b, compose@a@a, let(c, compose@b@b, c@(b@1))))).
definition(numerals, let(two, fun([f], compose@f@f), let(four, two@two, pair@(four@(plus@1)@0)@(four@reverse@nil)))).
