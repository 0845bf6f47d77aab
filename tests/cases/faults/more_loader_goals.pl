% The loader runs conditions and the rules for search paths.
:- use_module(library(safe_unify)).

holds(if) :- branch(last).
holds(search_path) :- findall(Folder, user:file_search_path(own, Folder), [finite]).
holds(file_name) :- absolute_file_name(own(x), File), file_directory_name(File, Folder), file_base_name(Folder, finite).

:- sound_unification.

:- if(( copy_term(X-X, Y-Z), Y = f(Z) )).
branch(first).
:- elif(memberchk(X, [f(X)])).
branch(second).
:- else.
branch(last).
:- endif.

:- multifile user:file_search_path/2.
user:file_search_path(own, Folder) :- ( memberchk(X, [f(X)]) -> Folder = cyclic ; Folder = finite ).
