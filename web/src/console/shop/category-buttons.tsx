import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';

const AddCategory = graphql(`
  mutation AddCategory($input: CreateCategoryInput!) {
    createCategory(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

const RenameCategory = graphql(`
  mutation RenameCategory($input: UpdateCategoryInput!) {
    updateCategory(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

const DeleteCategory = graphql(`
  mutation DeleteCategory($input: DeleteCategoryInput!) {
    deleteCategory(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

interface Props {
  category: { id: string; version: number; name: string };
}

export function AddCategoryButton(): ReactNode {
  const client = useApolloClient();

  async function add(values: FormValues): Promise<string> {
    const variables = { input: { name: values.text('name') } };
    accepted((await client.mutate({ mutation: AddCategory, variables })).data?.createCategory);
    return 'The category is added.';
  }

  return (
    <DialogButton label="Add category" title="Add a category" submitLabel="Add" onSubmit={add}>
      <Field label="Name" name="name" required maxLength={200} />
    </DialogButton>
  );
}

export function RenameCategoryButton({ category: { id, version, name } }: Props): ReactNode {
  const client = useApolloClient();

  async function rename(values: FormValues): Promise<string> {
    const variables = { input: { id, version, name: values.text('name') } };
    accepted((await client.mutate({ mutation: RenameCategory, variables })).data?.updateCategory);
    return 'The category is renamed.';
  }

  return (
    <DialogButton
      label="Rename"
      look="quiet"
      title="Rename the category"
      submitLabel="Save"
      onSubmit={rename}
    >
      <Field key={version} label="Name" name="name" required maxLength={200} defaultValue={name} />
    </DialogButton>
  );
}

export function DeleteCategoryButton({ category: { id, version, name } }: Props): ReactNode {
  const client = useApolloClient();

  async function remove(): Promise<string> {
    const variables = { input: { id, version } };
    accepted((await client.mutate({ mutation: DeleteCategory, variables })).data?.deleteCategory);
    return 'The category is deleted.';
  }

  return (
    <DialogButton
      label="Delete"
      look="quiet"
      title="Delete this category?"
      submitLabel="Delete category"
      onSubmit={remove}
    >
      <p>
        <bdi>{name}</bdi> is removed for good. It must hold no products.
      </p>
    </DialogButton>
  );
}
