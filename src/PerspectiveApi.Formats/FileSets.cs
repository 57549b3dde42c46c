using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats;

/// <summary>The special ordered sets of a file. The weights of a set's members give only their order.</summary>
internal sealed class FileSets
{
    private readonly OrderedDictionary<string, (int Type, List<Member> Members)> sets = [];
    private int entries;

    /// <summary>The name of the set that takes the next member; null before the first.</summary>
    public string? Current => sets.Count == 0 ? null : sets.GetAt(sets.Count - 1).Key;

    /// <summary>Starts a set. An unnamed one is called #index.</summary>
    public void Open(string? name, int type, string place)
    {
        Reading.RequireItems(++entries);
        name ??= $"#{sets.Count}";
        if (!sets.TryAdd(FileModel.FitName(name, place), (type, [])))
            throw new InvalidInputException(place, $"Two sets have the name {Wording.Quote(name)}.");
    }

    /// <param name="weight">Null for its position in the set, from 1.</param>
    public void Add(int variable, double? weight, string place)
    {
        Reading.RequireItems(++entries);
        var members = sets.GetAt(sets.Count - 1).Value.Members;
        members.Add(new Member(variable, weight ?? members.Count + 1, place));
    }

    public void AddTo(ModelBuilder model, IReadOnlyList<string> names)
    {
        foreach (var (name, (type, members)) in sets)
        {
            var (ordered, seen) = (members.OrderBy(member => member.Weight).ToList(), new HashSet<int>());
            foreach (var (position, (variable, weight, place)) in ordered.Index())
            {
                if (!seen.Add(variable))
                    throw new InvalidInputException(place, $"{Wording.Quote(names[variable])} is in the set {Wording.Quote(name)} twice.");
                if (type == 2 && position > 0 && ordered[position - 1].Weight == weight)
                {
                    throw new InvalidInputException(
                        place, $"Two members of the set {Wording.Quote(name)} have the weight {weight}, so their order is ambiguous.");
                }
            }

            model.AddOrderedSet(name, type, ordered.Select(member => member.Variable));
        }
    }

    private readonly record struct Member(int Variable, double Weight, string Place);
}
