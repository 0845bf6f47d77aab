:- module(safe_unify, []).
:- set_module(base(system)).
:- use_module(safe_unify/host/foreign, []).
:- reexport(safe_unify/guard/load, [sound_unification/0, sound_unification/1, load_sound/2]).
:- reexport(safe_unify/guard/inline).
:- reexport(safe_unify/paper/paper_unification).
:- reexport(safe_unify/paper/paper_modings).
:- reexport(safe_unify/source_tools).

/** <module> Sound unification at the speed of unsound unification

The public interface. Each part is documented in the module that it is re-exported from.
*/
