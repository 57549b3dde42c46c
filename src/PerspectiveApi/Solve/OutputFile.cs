using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Solve;

/// <summary>A file that a result goes to.</summary>
/// <param name="place">What an error calls it.</param>
internal sealed class OutputFile(string path, string place)
{
    /// <summary>Refuses a path that cannot be written before any time is spent on the solve. A file that is there stays as it is.</summary>
    /// <param name="inputs">The files that the run reads, none of which may be this one.</param>
    public static OutputFile Prepare(string path, string place, params string[] inputs)
    {
        var file = new OutputFile(path, place);
        if (Directory.Exists(path))
            throw new InvalidInputException(place, "This is a folder, not a file.");
        file.Attempt(() =>
        {
            if (InputFiles.Find(inputs, path) is { } input)
                throw new InvalidInputException(place, $"This would overwrite the input {input}. Name another file.");
        });
        if (!File.Exists(path))
            file.Attempt(() => File.Create(path, 1, FileOptions.DeleteOnClose).Dispose());
        return file;
    }

    public void Write(byte[] bytes) => Attempt(() => File.WriteAllBytes(path, bytes));

    public void Delete() => Attempt(() => File.Delete(path));

    private void Attempt(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(place, $"The file cannot be written. {error.Message}");
        }
    }
}
