:- module(test_lint, []).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(lint).
:- use_module(support/process_support).

% The faults of a small pack in which the file of Folder has Text.
faults(Folder, Text, Faults) :-
    in_temporary_directory(Root, faults(Root, Folder, Text, Faults)).

faults(Root, Folder, Text, Faults) :-
    findall(File,
            ( member(Name, [host, guard, fast]),
              atomic_list_concat([Root, prolog, safe_unify, Name], /, Directory),
              make_directory_path(Directory),
              directory_file_path(Directory, 'part.pl', File),
              ( Name == Folder -> Body = Text ; Body = "" ),
              format(string(Source), ":- module(in_~w, []).~n~s~n", [Name, Body]),
              write_file(File, Source) ),
            Files),
    layout_faults(Files, Found),
    findall(Fault, member(_:2-Fault, Found), Faults).

case(guard, "p(X) :- '$member'(X, []).", [private('$member')]).
case(guard, "p :- '$tabling':abolish_all_tables.", [private('$tabling')]).
case(fast, "p(G) :- G =.. ['$append', _, _].", [private('$append')]).
case(host, "p(X) :- '$member'(X, []).", []).
case(guard, "p('$VAR'(1)) :- '$sound':q, $(q), $, q.  % '$member'", []).
case(guard, "p :- wrap_built_in(q, W, W).", [host_only(wrap_built_in)]).
case(fast, "p :- current_prolog_flag(version, V), V > 0.", [host_only(current_prolog_flag)]).
case(host, "p :- wrap_built_in(q, W, W), current_prolog_flag(version, _).", []).
case(guard, ":- use_module('../fast/part').", [higher(fast)]).
case(host, ":- autoload('../guard/part', [p/0]).", [higher(guard)]).
case(guard, "p :- in_fast:q.", [higher(fast)]).
case(fast, ":- use_module('../guard/part').", []).
case(fast, "in_guard:hook :- in_host:q.", []).

:- begin_tests(lint).

test(layout, [forall(case(Folder, Text, Expected)), Faults == Expected]) :-
    faults(Folder, Text, Faults).

:- end_tests(lint).
