:- module(fuzz_goals, [random_goal/4, goal_from/5, random_call/5, fill/5]).

/** <module> Filling the templates of goals

A context is a dict with `groups` (the groups of templates to draw from, some
repeated), `callees`, and `depth` (how far goals may still nest). A callee is
callee(Name, Kind, Arity). A predicate of Kind `counted` or `listwise` has an
extra first argument, a numeral or a proper list, that makes it terminate.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(builtins).
:- use_module(templates).
:- use_module(terms).

%!  random_goal(+Context, -Goal, +Pool0, -Pool) is det.

random_goal(Context, Goal, Pool0, Pool) :-
    (   Context.depth > 0
    ->  random_member(Group, Context.groups)
    ;   random_member(Group, [unification, calls])
    ),
    Depth is Context.depth - 1,
    goal_from(Group, Context.put(depth, Depth), Goal, Pool0, Pool).

%!  goal_from(+Group, +Context, -Goal, +Pool0, -Pool) is det.

goal_from(builtins, Context, Goal, Pool0, Pool) :-
    !,
    builtin_template(Template),
    fill(Template, Context, Goal, Pool0, Pool).
goal_from(Group, Context, Goal, Pool0, Pool) :-
    once(templates(Group, Templates)),
    random_member(Template, Templates),
    fill(Template, Context, Goal, Pool0, Pool).

%!  fill(+Template, +Context, -Filled, +Pool0, -Pool) is det.

fill(Template, Context, Filled, Pool0, Pool) :-
    random_variable(Same, Pool0, Pool1),
    filled(Context.put(same_old, Same), Template, Filled, Pool1, Pool).

filled(_, Template, Template, Pool, Pool) :-
    \+ compound(Template),
    !.
filled(Context, $(Hole), Filled, Pool0, Pool) :-
    !,
    hole(Hole, Context, Filled, Pool0, Pool).
filled(Context, Template, Filled, Pool0, Pool) :-
    compound_name_arguments(Template, Name, Parts),
    foldl(filled(Context), Parts, Arguments, Pool0, Pool),
    compound_name_arguments(Filled, Name, Arguments).

hole(old, _, Variable) --> random_variable(Variable).
hole(same_old, Context, Variable) --> { Variable = Context.same_old }.
hole(left, Context, Term) --> { Term = Context.left }.
hole(right, Context, Term) --> { Term = Context.right }.
hole(new, _, Variable, Pool, [Variable|Pool]).
hole(term, _, Term) --> random_term(2, Term).
hole(list, _, List) --> random_list(List).
hole(partial, Context, Term) -->
    filled(Context, $one_of([[$term| $old], [$term, $term| $new], f($old, $new), $old- $old, m: $old]), Term).
hole(group(Group), Context, Goal) --> goal_from(Group, Context, Goal).
hole(det(Template), Context, $(Goal)) --> filled(Context, Template, Goal).
hole(goal, Context, Goal) --> random_goal(Context, Goal).
hole(out, Context, Term) -->
    { weighted([60-new, 20-old, 20-term], Hole) },
    hole(Hole, Context, Term).
hole(one_of(Templates), Context, Filled) -->
    { random_member(Template, Templates) },
    filled(Context, Template, Filled).
hole(call, Context, Goal) -->
    (   { random_member(Callee, Context.callees) }
    ->  random_call(Callee, Context, Goal)
    ;   filled(Context, same($term, $out), Goal)
    ).
hole(nonterminal, Context, Goal) -->
    (   { include(is_grammar, Context.callees, Rules), random_member(callee(Name, _, Arity), Rules) }
    ->  arguments(Arity, Context, Arguments),
        { Goal =.. [Name|Arguments] }
    ;   filled(Context, [$term], Goal)
    ).
hole(closure(Missing), Context, Closure) -->
    (   { maybe(0.4),
          random_member(Callee, Context.callees),
          Callee = callee(_, Kind, Arity),
          Kind \== grammar,
          Arity >= Missing }
    ->  { Given is Arity - Missing },
        { Callee = callee(Name, _, _) },
        random_call(callee(Name, Kind, Given), Context, Closure)
    ;   goal_from(closure(Missing), Context, Closure)
    ).

is_grammar(callee(_, grammar, _)).

%!  random_call(+Callee, +Context, -Goal, +Pool0, -Pool) is det.

random_call(callee(Name, grammar, Arity), Context, Goal) -->
    !,
    arguments(Arity, Context, Arguments),
    { Rule =.. [Name|Arguments] },
    filled(Context, $one_of([$list, $out, [$term| $old]]), Text),
    hole(out, Context, Rest),
    { append(Arguments, [Text, Rest], All),
      Direct =.. [Name|All],
      weighted([50-phrase(Rule, Text, Rest), 15-phrase(Rule, Text), 35-Direct], Goal) }.
random_call(callee(Name, Kind, Arity), Context, Goal) -->
    measure(Kind, Measure),
    arguments(Arity, Context, Arguments),
    { append(Measure, Arguments, All), Goal =.. [Name|All] }.

measure(counted, [Numeral]) --> !, { random_member(Numeral, [s(0), s(s(0)), s(s(0)), s(s(s(0)))]) }.
measure(listwise, [List]) --> !, random_list(List).
measure(_, []) --> [].

arguments(Arity, Context, Arguments) -->
    { length(Arguments, Arity) },
    foldl(argument(Context), Arguments).

argument(Context, Argument) -->
    { weighted([35-old, 35-new, 30-term], Hole) },
    hole(Hole, Context, Argument).
