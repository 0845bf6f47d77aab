% Which unifications are moved into the head, where a module or an alias hides that.
:- use_module(library(safe_unify)).

as_flag(qualified_head, X-R) :- looped(other:matched(X, R)).
as_flag(qualified_guard, X-R) :- looped(unified(X, R)).
as_flag(after_a_qualified_goal, X-R) :- looped(unified_later(X, R)).
as_flag(woken_before_a_clash, Output) :- with_output_to(string(Output), \+ wakes).
as_flag(context_of_a_qualified_head, Module) :- looped(other:asks(_, Module)).
as_flag(aliases, Output) :- with_output_to(string(Output), leaves_choice).
as_flag(age_of_variables, Order) :- ordered([1, 2, 3], Order).
as_flag(cleanup_is_no_goal, Output) :- with_output_to(string(Output), catch(cleans([a, b], 3), error(_, _), true)).

:- sound_unification.

looped(Goal) :- copy([a, b], _), call(Goal).

other:matched(X, R), X = f(_) => R = first.
other:matched(_, R) => R = second.
unified(X, R), user:(X = f(_)) => R = first.
unified(_, R) => R = second.
unified_later(X, R), user:true, X = f(_) => R = first.
unified_later(_, R) => R = second.

:- meta_predicate other:asks(:, -).
other:asks(_, Module) :- call(home, Module).
other:home(other).
home(user).

wakes :- freeze(Y, write(woken)), three(a, Y, d).
three(X, Y, Z) :- X = a, lists:(Y = b), Z = c, same(X, _).

leaves_choice :- setup_call_cleanup(true, kinds([a]), write(cleanup)), write(' answer '), !.
kinds([]).
kinds([X|Xs]) :- same(X, Kind), kind(Kind), kinds(Xs).
kind(X) :- Y = X, Y = a.
kind(X) :- Y = X, Y = b.

ordered(Large, Order) :- atom_concat(tr, ue, Unknown), call(Unknown), made(F, _, Large), F = f(X, Y, _), compare(Order, X, Y).
made(f(X, Y, Large), g(Y, X), Large).

cleans([], Cleanup) :- setup_call_cleanup(true, write(ran), Cleanup).
cleans([_|Xs], Cleanup) :- copy(Xs, Ys), cleans(Ys, Cleanup).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
