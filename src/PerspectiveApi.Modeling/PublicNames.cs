using System.Text;

namespace PerspectiveApi.Modeling;

/// <summary>The kebab-case names that users see for the values of an enum, such as <c>ap2r-plus</c> and <c>no-solution</c>.</summary>
internal static class PublicNames
{
    public static string Of<T>(T value)
        where T : struct, Enum => KebabCase(value.ToString());

    public static string[] All<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetNames<T>(), KebabCase);

    public static bool TryParse<T>(string name, out T value)
        where T : struct, Enum
    {
        var position = Array.IndexOf(Table<T>.Names, name);
        value = position < 0 ? default : Table<T>.Values[position];
        return position >= 0;
    }

    /// <summary>Turns <c>timeLimit</c> or <c>TimeLimit</c> into <c>time-limit</c>.</summary>
    public static string KebabCase(string name)
    {
        var kebab = new StringBuilder();
        foreach (var letter in name)
        {
            if (char.IsUpper(letter) && kebab.Length > 0)
                kebab.Append('-');
            kebab.Append(char.ToLowerInvariant(letter));
        }

        return kebab.ToString();
    }

    private static class Table<T>
        where T : struct, Enum
    {
        public static readonly string[] Names = All<T>();
        public static readonly T[] Values = Enum.GetValues<T>();
    }
}
