using PerspectiveApi.Formats.Nl;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Facilities;
using PerspectiveApi.Templates.Networks;

namespace PerspectiveApi.Templates;

/// <summary>A problem on disk.</summary>
internal static class ProblemFile
{
    /// <summary>The format that the extension before any <c>.gz</c> stands for, or null when there is none.</summary>
    public static string? FormatOf(string path)
    {
        var name = Path.GetFileName(path).ToLowerInvariant();
        if (name.EndsWith(".gz", StringComparison.Ordinal))
            name = name[..^".gz".Length];
        if (name.EndsWith(".mof.json", StringComparison.Ordinal))
            return "mof";
        return Path.GetExtension(name) switch
        {
            ".dmx" or ".min" => DimacsReader.Format,
            ".cap" or ".ufl" => OrLibraryReader.Format,
            ".txt" when name.StartsWith("cap", StringComparison.Ordinal) => OrLibraryReader.Format,
            ".tsv" or ".txt" => Tables.TableProblem.Csv,
            ".xlsm" => Tables.TableProblem.Workbook,
            ['.', .. var format] => format,
            _ => null,
        };
    }

    /// <summary>The file of names, gzipped or not, that has the stem of an .nl file; null when there is none.</summary>
    public static NlNames? NamesBeside(string path, string extension)
    {
        var unpackedName = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^".gz".Length] : path;
        var plain = Path.ChangeExtension(unpackedName, extension);
        return Array.Find([plain, $"{plain}.gz"], File.Exists) is { } found ? new NlNames(found, Unpacker.Unpack(ReadBytes(found), found)) : null;
    }

    /// <summary>The bytes of a file or a pipe, within the size limit.</summary>
    public static ReadOnlyMemory<byte> ReadBytes(string path)
    {
        if (!File.Exists(path))
            throw new InvalidInputException(path, Directory.Exists(path) ? "This is a folder, not a file." : "There is no such file.");
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            var length = file.CanSeek ? file.Length : 0;
            if (length > InputLimits.Bytes)
                throw Unpacker.TooLarge(path);
            var content = new MemoryStream((int)length);
            var buffer = new byte[1 << 16];
            for (int count; (count = file.Read(buffer)) > 0;)
            {
                if (content.Length + count > InputLimits.Bytes)
                    throw Unpacker.TooLarge(path);
                content.Write(buffer, 0, count);
            }

            return content.GetBuffer().AsMemory(0, (int)content.Length);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(path, $"The file cannot be read. {error.Message}");
        }
    }
}
