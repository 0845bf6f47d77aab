:- module(paper_support,
          [ for_seeds/2,                % +Count, :Goal
            with_flag/3,                % +Flag, +Value, :Goal
            interrupted/1,              % :Goal
            random_term/3,              % +Variables, +Depth, -Term
            random_program/1,           % -Clauses
            random_query/1,             % -Query
            random_moding/2,            % +Modes, -Moding
            any_moding/2,               % +Modes, -Moding
            by_definition/3,            % +Condition, +Clause, +Modings
            clause_parts/3,             % +Clause, -Head, -Goals
            arguments/4,                % +Moding, +Mode, +Goal, -Arguments
            doubled/3,                  % +Depth, +Leaf, -Term
            nested/3                    % +Depth, +Leaf, -Term
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(prolog_code)).
:- use_module(library(random)).
:- use_module(library(time)).

/** <module> Random programs, and the paper's conditions written naively as an oracle

All programs define p/2 and q/2, and may call =/2.
*/

:- meta_predicate for_seeds(+, 0), with_flag(+, +, 0), interrupted(0).

%!  for_seeds(+Count, :Goal) is det.
%
%   Goal succeeds under each of Count seeds. The variable PAPER_SCALE multiplies Count.

for_seeds(Count, Goal) :-
    (   getenv('PAPER_SCALE', Text)
    ->  atom_number(Text, Scale)
    ;   Scale = 1
    ),
    Last is Count * Scale,
    forall(between(1, Last, Seed),
           (   set_random(seed(Seed)),
               Goal
           ->  true
           ;   throw(error(property_failed(seed(Seed)), _))
           )).

%!  with_flag(+Flag, +Value, :Goal) is semidet.

with_flag(Flag, Value, Goal) :-
    current_prolog_flag(Flag, Old),
    setup_call_cleanup(set_prolog_flag(Flag, Value),
                       once(Goal),
                       set_prolog_flag(Flag, Old)).

%!  interrupted(:Goal) is semidet.
%
%   A time limit stops Goal, which has a budget that it cannot exhaust.

interrupted(Goal) :-
    with_flag(safe_unify_search_budget, 1_000_000_000_000,
              catch((call_with_time_limit(0.05, Goal), fail), Ball, true)),
    functor(Ball, time_limit_exceeded, _).

%!  random_term(+Variables, +Depth, -Term) is det.

random_term(Variables, Depth, Term) :-
    (   ( Depth =:= 0 ; maybe(0.5) )
    ->  (   maybe(0.8)
        ->  random_member(Term, Variables)
        ;   random_member(Term, [a, b])
        )
    ;   random_member(Term, [g(_), f(_, _)]),
        Term =.. [_|Arguments],
        Below is Depth - 1,
        maplist(random_term(Variables, Below), Arguments)
    ).

random_atom(Variables, Name, Atom) :-
    maplist(random_term(Variables, 1), [S, T]),
    Atom =.. [Name, S, T].

random_goals(Variables, Least, Most, Goals) :-
    random_between(Least, Most, Count),
    findall(Name, (between(1, Count, _), random_member(Name, [p, p, q, q, =])), Names),
    maplist(random_atom(Variables), Names, Goals).

random_clause(Name-Most, Clause) :-
    random_between(2, 6, Count),
    length(Variables, Count),
    random_atom(Variables, Name, Head),
    random_goals(Variables, 0, Most, Goals),
    (   Goals == []
    ->  Clause = Head
    ;   comma_list(Body, Goals),
        Clause = (Head :- Body)
    ).

%!  random_program(-Clauses) is det.

random_program(Clauses) :-
    maplist(random_clause, [p-0, p-3, q-1], Clauses).

%!  random_query(-Query) is det.

random_query(Query) :-
    random_goals([_, _, _, a, g(b)], 1, 2, Goals),
    comma_list(Query, Goals).

moding_shape([p(A, B), q(C, D), E = F], [A, B, C, D, E, F]).

%!  random_moding(+Modes, -Moding) is det.

random_moding(Modes, Moding) :-
    moding_shape(Moding, Holes),
    foldl([Hole, All, All]>>random_member(Hole, All), Holes, Modes, _).

%!  any_moding(+Modes, -Moding) is multi.

any_moding(Modes, Moding) :-
    moding_shape(Moding, Holes),
    maplist(element_of(Modes), Holes).

element_of(List, Element) :- member(Element, List).

%!  clause_parts(+Clause, -Head, -Goals) is det.

clause_parts((Head :- Body), Head, Goals) :- !, comma_list(Body, Goals).
clause_parts(Head, Head, []).

%!  arguments(+Moding, +Mode, +Goal, -Arguments) is det.

arguments(Moding, Mode, Goal, Arguments) :-
    Goal =.. [Name|All],
    (   member(Declaration, Moding),
        Declaration =.. [Name|Modes]
    ->  foldl(keep_mode(Mode), Modes, All, Arguments, [])
    ;   Arguments = []
    ).

keep_mode(Mode, Mode, Argument, [Argument|Rest], Rest) :- !.
keep_mode(_, _, _, Rest, Rest).

linear(Term) :- term_variables(Term, All), term_singletons(Term, Once), same_length(All, Once).

disjoint(S, T) :- \+ \+ (term_variables(T, Before), numbervars(S), maplist(var, Before)).

within(S, T) :- \+ \+ (numbervars(T), ground(S)).

%!  by_definition(+Condition, +Clause, +Modings) is semidet.

by_definition(Condition, Clause, Modings) :-
    clause_parts(Clause, Head, Goals),
    \+ \+ definition(Condition, Head, Goals, Modings).

definition(nicely_moded, Head, Goals, [Moding]) :-
    maplist(arguments(Moding, -), Goals, Outputs),
    linear(Outputs),
    arguments(Moding, +, Head, HeadInputs),
    disjoint(HeadInputs, Outputs),
    forall(append(_, [Goal|Later], Goals),
           (   arguments(Moding, +, Goal, Inputs),
               maplist(arguments(Moding, -), [Goal|Later], LaterOutputs),
               disjoint(Inputs, LaterOutputs)
           )).
definition(tidy, Head, Goals, [Moding]) :-
    arguments(Moding, +, Head, Inputs),
    linear(Inputs),
    permutation(Goals, Ordered),
    definition(nicely_moded, Head, Ordered, [Moding]).
definition(well_moded, Head, Goals, [Moding]) :-
    arguments(Moding, +, Head, Known0),
    foldl(well_moded_goal(Moding), Goals, Known0, Known),
    arguments(Moding, -, Head, Outputs),
    within(Outputs, Known).
definition(weakly_linear, Head, _, [Moding]) :-
    arguments(Moding, +, Head, Inputs),
    numbervars(Inputs),
    linear(Head).
definition(weakly_tidy, Head, Goals, [Moding3, Moding]) :-
    arguments(Moding3, +, Head, Inputs),
    numbervars(Inputs),
    definition(tidy, Head, Goals, [Moding]).

well_moded_goal(Moding, Goal, Known, Outputs-Known) :-
    arguments(Moding, +, Goal, Inputs),
    within(Inputs, Known),
    arguments(Moding, -, Goal, Outputs).

%!  doubled(+Depth, +Leaf, -Term) is det.
%
%   Term is a binary tree with 2^Depth leaves, stored in Depth cells.

doubled(0, Term, Term) :- !.
doubled(N, Leaf, Term) :- M is N - 1, doubled(M, f(Leaf, Leaf), Term).

%!  nested(+Depth, +Leaf, -Term) is det.

nested(0, Term, Term) :- !.
nested(N, Leaf, Term) :- M is N - 1, nested(M, f(Leaf, a), Term).
