% Libraries that a sound file loads, from .qlf files where there are any, are not its own.
:- use_module(library(safe_unify)).
:- sound_unification.

:- use_module(library(prolog_colour)).
:- use_module(library(prolog_source)).
:- use_module(library(dcg/basics)).
:- use_module(library(rbtrees)).
as_flag(colours, Classes) :-
    Found = found([]),
    prolog_colourise_query("X = f(Y), atom(Y)", user, note(Found)),
    arg(1, Found, Classes).
as_flag(grammar, N) :- phrase(( blanks, integer(N) ), `  12`).
as_flag(trees, Keys) :- list_to_rbtree([b-1, a-2], Tree), rb_keys(Tree, Keys).
as_flag(autoloaded, Sum) :- aggregate_all(sum(X), member(X, [1, 2]), Sum).
holds(only_this_file) :- findall(File, sound_source(File, _), [_]).
note(Found, Class, _, _) :- functor(Class, Name, _), arg(1, Found, Old), nb_setarg(1, Found, [Name|Old]).
