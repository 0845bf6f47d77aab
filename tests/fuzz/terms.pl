:- module(fuzz_terms,
          [ random_term/4, random_variable/3, random_list/3, skeleton/3, cyclic_equation/4, weighted/2,
            is_handle/1 ]).

/** <module> Random terms, and terms shaped to close a cycle

There are few functors and constants are rare, so that unifications seldom
clash and the occur check decides. A pool lists the variables in use, newest first.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(library(random)).

%!  weighted(+Choices, -Choice) is det.
%
%   Choices is a list of Percentage-Choice. The last takes what remains.

weighted(Choices, Choice) :-
    Roll is random(100),
    rolled(Choices, Roll, Choice).

rolled([Weight-First|Others], Roll, Choice) :-
    (   ( Roll < Weight ; Others == [] )
    ->  Choice = First
    ;   Rest is Roll - Weight,
        rolled(Others, Rest, Choice)
    ).

%!  random_variable(-Variable, +Pool0, -Pool) is det.
%
%   Favours the newest variables, so that goals feed one another.

random_variable(Variable, [], [Variable]) :-
    !.
random_variable(Variable, Pool, Pool) :-
    length(Pool, Size),
    Index is min(random(Size), random(2 * Size)),
    nth0(Index, Pool, Variable).

%!  random_term(+Depth, -Term, +Pool0, -Pool) is det.

random_term(Depth, Term, Pool0, Pool) :-
    (   Depth > 0
    ->  weighted([36-old, 10-new, 4-constant, 30-f(_, _), 14-g(_), 6-[_|_]], Kind)
    ;   weighted([58-old, 32-new, 10-constant], Kind)
    ),
    term_of_kind(Kind, Depth, Term, Pool0, Pool).

term_of_kind(old, _, Term, Pool0, Pool) :-
    !,
    random_variable(Term, Pool0, Pool).
term_of_kind(new, _, Term, Pool, [Term|Pool]) :-
    !.
term_of_kind(constant, _, Term, Pool, Pool) :-
    !,
    weighted([76-a, 8-[], 8-1, 4-b, 2-"s", 2-1.5], Term).
term_of_kind(Term, Depth, Term, Pool0, Pool) :-
    Term =.. [_|Arguments],
    (   maybe(0.1)                      % now and then deeper than an analysis looks
    ->  Lower = Depth
    ;   Lower is random(Depth)
    ),
    foldl(random_term(Lower), Arguments, Pool0, Pool).

%!  random_list(-List, +Pool0, -Pool) is det.

random_list(List, Pool0, Pool) :-
    weighted([5-[], 30-[_], 45-[_, _], 20-[_, _, _]], List),
    foldl(random_term(1), List, Pool0, Pool).

%!  skeleton(+Term, -Skeleton, -Holes) is det.
%
%   Skeleton is the top of Term, with a new variable for each occurrence of a
%   variable and for each part that is cut off. Holes pairs each such part with
%   its new variable.

skeleton(Term, Skeleton, Holes) :-
    skeleton(5, Term, Skeleton, Holes, []).

skeleton(_, Term, Term, Holes, Holes) :-
    atomic(Term),
    \+ is_handle(Term),
    !.
skeleton(Depth, Term, Hole, [Term-Hole|Holes], Holes) :-
    ( \+ compound(Term) ; Depth =< 0 ; Term = '$VAR'(_) ; is_dict(Term) ),
    !.
skeleton(Depth, Term, Skeleton, Holes0, Holes) :-
    Lower is Depth - 1,
    compound_name_arguments(Term, Name, Arguments),
    foldl(skeleton(Lower), Arguments, Parts, Holes0, Holes),
    compound_name_arguments(Skeleton, Name, Parts).

%!  is_handle(@Term) is semidet.
%
%   Term is a stream, a reference or the like, which cannot be written and read back.

is_handle(Term) :-
    blob(Term, Type),
    \+ atom(Term),
    Type \== reserved_symbol.

%!  cyclic_equation(+Variables, +Values, -Left, -Right) is semidet.
%
%   Left = Right has only cyclic solutions while Variables have these Values,
%   because two of them share or one is not linear. Neither shows in the equation.

cyclic_equation(Variables, Values, Left, Right) :-
    pairs_keys_values(Bindings, Values, Variables),
    random_permutation(Bindings, Shuffled),
    select(Value-Left, Shuffled, Others),
    skeleton(Value, Right, Holes0),
    length(Holes0, Count),
    Count =< 12,
    random_permutation(Holes0, Holes),
    select(Shared-Hole, Holes, OtherHoles),
    var(Shared),
    append(OtherHoles, Others, Candidates0),
    (   maybe(0.5)                      % a repeat within the term comes first
    ->  Candidates = Candidates0
    ;   random_permutation(Candidates0, Candidates)
    ),
    member(Held-Holder, Candidates),
    term_variables(Held, HeldVariables),
    contains_var(Shared, HeldVariables),
    !,
    Hole = g(Holder).
