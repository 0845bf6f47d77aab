% Names that mean something else to the reader, the compiler or the pack.
:- use_module(library(safe_unify)).
:- sound_unification.

'=>'(X, f(X), _).
'-->'(X, f(X), _).
':'(X, f(X), _).
'{}'(X, f(X)).
'[|]'(X, f(X), _).
''(X, f(X)).
'$VAR'(X, f(X)).
'a b\n''c'(X, f(X)).
'\x3BB\'(X, f(X)).
end_of_file(X, f(X)).
'?-'(X, Y) :- Y = f(X).
'/'(X, Y) :- Y = f(X).
'//'(X, Y) :- Y = f(X).
(-(X, Y)) :- Y = f(X).
binding(_, X, Y) :- Y = f(X).
version(_, X, Y) :- Y = f(X).
flagged(X, Y) :- Y = f(X).
none() :- \+ ''(X, X).
none(X, X).
pair(Goal, Result) :- findall(Y, call(Goal, a, Y), Good), findall(X, call(Goal, X, X), Bad), Result = Good-Bad.
as_flag(two_arguments, Results) :-
    maplist(pair, [{}, '', '$VAR', 'a b\n''c', '\x3BB\', end_of_file, ?-, /, //, -, binding(1), version(1), flagged],
            Results).
as_flag(three_arguments, Results) :-
    findall(Name-Y, ( member(Name, [=>, -->, :, '[|]']), call(Name, a, Y, _), \+ call(Name, X, X, _) ), Results).
as_flag(compiled_calls, A-B-C) :- binding(1, a, A), version(1, b, B), flagged(c, C), \+ binding(1, X, X).
as_flag(no_arguments, yes) :- none(), none.
